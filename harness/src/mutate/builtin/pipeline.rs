//! The shape that the built-in mutator can rearrange: a run of `let g = …;` statements.

use quote::ToTokens;
use syn::visit_mut::{self, VisitMut};
use syn::{Expr, Stmt, parse_quote};

/// The right-hand sides, in order. The first makes a matrix, and each later one improves `g`.
pub struct Pipeline(pub Vec<Expr>);

impl Pipeline {
    /// A whole block that repeats these steps. Its seed and budget are set afterwards.
    pub fn block(steps: Vec<Expr>) -> syn::File {
        parse_quote! {
            fn construct_graphs() -> (Matrix, Matrix) {
                let mut rng = Rng::new(0);
                let g = best_of(0, || {
                    #(let g = #steps;)*
                    g
                });
                (g, g.prospect(1, 100_000, &mut rng))
            }
        }
    }

    /// Edits the first body that is only such statements followed by `g`, if there is one.
    pub fn edit<R>(
        file: &mut syn::File,
        edit: impl FnOnce(&mut Pipeline) -> Option<R>,
    ) -> Option<R> {
        struct Finder<F, R>(Option<F>, Option<R>);
        impl<F: FnOnce(&mut Pipeline) -> Option<R>, R> VisitMut for Finder<F, R> {
            fn visit_block_mut(&mut self, body: &mut syn::Block) {
                let Some(mut pipeline) = Pipeline::read(body) else {
                    return visit_mut::visit_block_mut(self, body);
                };
                if let Some(edit) = self.0.take() {
                    self.1 = edit(&mut pipeline);
                    let steps = pipeline.0;
                    *body = parse_quote!({ #(let g = #steps;)* g });
                }
            }
        }
        let mut finder = Finder(Some(edit), None);
        finder.visit_file_mut(file);
        finder.1
    }

    fn read(body: &syn::Block) -> Option<Pipeline> {
        let (Stmt::Expr(result, None), statements) = body.stmts.split_last()? else {
            return None;
        };
        let step = |statement: &Stmt| match statement {
            Stmt::Local(local) if text(&local.pat) == "g" => Some(*local.init.clone()?.expr),
            _ => None,
        };
        let steps: Vec<Expr> = statements.iter().map(step).collect::<Option<_>>()?;
        (text(result) == "g" && !steps.is_empty()).then_some(Pipeline(steps))
    }

    /// Whether the steps are sure to end at M×N.
    pub fn ends_at_case_size(&self) -> bool {
        const KEEP_SIZE: [&str; 3] = ["best_known ()", "zeros (M , N)", "resize (M , N ,"];
        let decides_size = |&(at, step): &(usize, &Expr)| at == 0 || mentions(step, "resize");
        let last = self.0.iter().enumerate().rfind(decides_size);
        last.is_some_and(|(_, step)| KEEP_SIZE.iter().any(|form| mentions(step, form)))
    }
}

pub fn mentions(step: &Expr, tokens: &str) -> bool {
    text(step).contains(tokens)
}

pub fn text(node: &impl ToTokens) -> String {
    node.to_token_stream().to_string()
}
