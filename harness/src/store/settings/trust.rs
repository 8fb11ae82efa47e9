//! Which servers the user has named for which secrets.
//!
//! Settings can come from somebody else: in an `evolve.toml` that lies in the current folder, or in
//! a run's store. So what the user has named is remembered in their own configuration folder.

use std::collections::BTreeSet;
use std::io::{self, Write};
use std::path::PathBuf;
use std::{fmt, fs};

use evolve_support::error::Result;
use reqwest::Url;

use super::provider::variable_in;
use super::values::Settings;

/// A secret, by the name of its variable, and a server that would be sent it.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Disclosure {
    pub variable: String,
    pub server: Url,
}

impl Disclosure {
    /// All that these settings ask for, except a provider's own key at that provider.
    pub fn all_in(settings: &Settings) -> Result<BTreeSet<Disclosure>> {
        let mut all = BTreeSet::new();
        for name in settings.served_models() {
            let endpoint = settings.endpoint_of(name);
            let server = endpoint.url()?;
            let headers = (settings.models.get(name).into_iter())
                .flat_map(|model| model.headers.values())
                .filter_map(|value| variable_in(value));
            let variables = endpoint.custom_key_variable()?.into_iter().chain(headers);
            all.extend(variables.map(|variable| Disclosure {
                variable: variable.to_owned(),
                server: server.clone(),
            }));
        }
        Ok(all)
    }

    /// Whether the variable holds anything.
    pub fn is_at_stake(&self) -> bool {
        std::env::var_os(&self.variable)
            .is_some_and(|value| !value.display().to_string().trim().is_empty())
    }

    pub fn is_trusted(&self) -> bool {
        let trusted = file().and_then(fs::read_to_string).unwrap_or_default();
        trusted.lines().any(|line| line == self.to_string())
    }

    pub fn trust(&self) -> io::Result<()> {
        if self.is_trusted() {
            return Ok(());
        }
        let path = file()?;
        path.parent().map(fs::create_dir_all).transpose()?;
        // One write, so that the lines of two processes cannot mix.
        let mut file = fs::File::options().create(true).append(true).open(path)?;
        file.write_all(format!("{self}\n").as_bytes())
    }
}

/// Its line in the file. The name is escaped, so that no setting can add a line of its own.
impl fmt::Display for Disclosure {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let server = self.server.as_str().trim_end_matches('/');
        write!(f, "{} {server}", self.variable.escape_default())
    }
}

fn file() -> io::Result<PathBuf> {
    let folder = dirs::config_dir().ok_or(io::ErrorKind::NotFound)?;
    Ok(folder.join("evolve/trusted-servers"))
}
