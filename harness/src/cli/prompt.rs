//! `evolve prompt`.

use std::path::PathBuf;
use std::sync::Arc;

use evolve_support::error::Result;

use super::context::Context;
use super::options::Options;
use super::status::Status;
use super::subject::SubjectArgs;
use super::{block_file, terminal};
use crate::run::seed;
use crate::run::workers::Workers;

#[derive(clap::Args)]
pub struct PromptArgs {
    #[command(flatten)]
    subject: SubjectArgs,
    /// The parent: a file, or a stock block's name; repeat it for several
    #[arg(long, value_name = "BLOCK", default_value = "diagonal")]
    start: Vec<PathBuf>,
    #[command(flatten)]
    options: Options,
}

pub(super) async fn prompt(context: &Context, args: PromptArgs) -> Result<Status> {
    let settings = Arc::new(args.options.for_new(args.subject.settings()?)?.settings);
    let starts = block_file::load_all(&args.start)?;
    let workers = Workers::new(
        context.evaluator(None).await?,
        Default::default(),
        &settings,
        &terminal::notifier(),
    );
    let prompt = seed::first_prompt(&settings, &starts, &workers).await?;
    context.print(&prompt, &prompt.joined())
}
