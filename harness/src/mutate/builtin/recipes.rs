//! The starts and steps that the built-in mutator draws from. None is keyed to a size.

use evolve_blocks::prelude::Field;
use evolve_runner::Case;
use fastrand::Rng;
use syn::{Expr, parse_quote};

use super::numbers::{self, small};
use crate::support::random::{log_uniform, weighted};

pub struct Recipes {
    pub case: Case,
    /// The steps that the whole block may spend.
    pub budget: u64,
    pub has_neighbours: bool,
    pub rng: Rng,
}

#[derive(Clone, Copy)]
enum Recipe {
    Cells,
    Symmetric,
    OtherSize,
    Detour,
    Polish,
    Design,
    Transfer,
}

impl Recipes {
    /// The steps of a new block, and the idea behind them.
    pub fn recipe(&mut self) -> (Vec<Expr>, &'static str) {
        let recipes = vec![
            (Recipe::Cells, 12.0),
            (Recipe::Symmetric, 40.0),
            (Recipe::OtherSize, 20.0),
            (Recipe::Detour, 12.0),
            (Recipe::Polish, 5.0),
            (Recipe::Design, 4.0),
            (
                Recipe::Transfer,
                if self.has_neighbours { 15.0 } else { 0.0 },
            ),
        ];
        match weighted(recipes, &mut self.rng).unwrap_or(Recipe::Cells) {
            Recipe::Cells => {
                let count = self.steps(3e6, 6e7);
                let steps = vec![
                    parse_quote!(Matrix::zeros(M, N)),
                    parse_quote!(g.tabu(#count, &mut rng)),
                ];
                (steps, "tabu search from nothing")
            }
            Recipe::Symmetric => {
                let mut steps = vec![self.symmetric_start(0, 0)];
                if self.rng.u8(..3) == 0 {
                    steps.push(self.symmetric_step());
                }
                steps.push(self.tabu());
                (steps, "search under symmetries")
            }
            Recipe::OtherSize => {
                let (rows, cols) = self.offsets();
                let start = self.symmetric_start(rows, cols);
                (
                    self.then_resize_back(vec![start]),
                    "search a nearby size under symmetries, and resize",
                )
            }
            Recipe::Detour => {
                let away = vec![
                    self.inherited_start(),
                    self.detour(),
                    self.tabu(),
                    self.symmetric_step(),
                ];
                (
                    self.then_resize_back(away),
                    "take a known matrix to a nearby size and back",
                )
            }
            Recipe::Polish => (
                vec![parse_quote!(best_known()), self.polish(), self.tabu()],
                "polish the best matrix",
            ),
            Recipe::Design => {
                let start = self.design();
                (
                    self.then_resize_back(vec![start]),
                    "resize a classical design",
                )
            }
            Recipe::Transfer => (self.transfer(), "resize the records of nearby sizes"),
        }
    }

    pub fn transfer(&mut self) -> Vec<Expr> {
        let count = self.steps(5e4, 3e5);
        vec![
            parse_quote!(rng.pick(&neighbours()).resize(M, N, &mut rng)),
            parse_quote!(g.tabu(#count, &mut rng)),
        ]
    }

    /// Back to M×N, and a polish there.
    pub fn resize_back(&mut self) -> [Expr; 2] {
        [parse_quote!(g.resize(M, N, &mut rng)), self.tabu()]
    }

    fn then_resize_back(&mut self, mut steps: Vec<Expr>) -> Vec<Expr> {
        steps.extend(self.resize_back());
        steps
    }

    pub fn inherited_start(&mut self) -> Expr {
        match self.has_neighbours && self.rng.bool() {
            true => parse_quote!(rng.pick(&neighbours()).resize(M, N, &mut rng)),
            false => parse_quote!(best_known()),
        }
    }

    /// The best of many short searches under symmetries, at a size this far from the case's.
    pub fn symmetric_start(&mut self, rows: isize, cols: isize) -> Expr {
        let (m, n) = (side("M", rows), side("N", cols));
        let longest = self.case.m.max(self.case.n) as f64;
        let (symmetry, order): (Expr, f64) = match self.rng.u8(..20) {
            0 => {
                let length = self.rng.usize(2..=self.case.m.min(self.case.n).max(2));
                let k = small(length);
                let count = |side: &Expr| -> Expr {
                    match side {
                        Expr::Binary(_) => parse_quote!((#side) / #k),
                        _ => parse_quote!(#side / #k),
                    }
                };
                let (down, across) = (count(&m), count(&n));
                let cycles = parse_quote!(Symmetry::cycles(&[#k; #down], &[#k; #across]));
                (cycles, length as f64)
            }
            1..10 => {
                let (orders, order) = self.orders(2.0, longest / 2.0);
                (
                    parse_quote!(Symmetry::random_cyclic(#m, #n, #orders, &mut rng)),
                    order,
                )
            }
            _ => {
                let (orders, order) = self.orders(4.0, 2.0 * longest);
                (
                    parse_quote!(Symmetry::random_group(#m, #n, #orders, &mut rng)),
                    order,
                )
            }
        };
        // A larger group leaves fewer orbits to search.
        let (empty, named) = (parse_quote!(Matrix::zeros(#m, #n)), parse_quote!(symmetry));
        let search = if self.rng.f64() < self.rip_up_share(order) {
            let count = self.steps(4e5 / order, 3e6 / order);
            parse_quote!(#empty.rip_up_under(&#named, 2..6, #count, &mut rng))
        } else {
            let count = self.steps(1.5e6 / order, 8e6 / order);
            self.under(empty, named, count)
        };
        let batch = self.steps(2e6, 8e6);
        parse_quote!(best_of(#batch, || { let symmetry = #symmetry; #search }))
    }

    /// Rip-up asks one question of an orbit, where the other searches count costs cell by cell. So
    /// it gains on them as orbits grow and as costs get dearer.
    fn rip_up_share(&self, order: f64) -> f64 {
        let odds = order / 20.0 * 3_f64.powi(self.case.s.min(self.case.t) as i32 - 3);
        (odds / (1.0 + odds)).clamp(0.1, 0.9)
    }

    /// A search under one of the matrix's own symmetries.
    pub fn symmetric_step(&mut self) -> Expr {
        let count = self.steps(2e5, 2e6);
        self.under(
            parse_quote!(g),
            parse_quote!(Symmetry::of(&g, &mut rng)),
            count,
        )
    }

    fn under(&mut self, matrix: Expr, symmetry: Expr, count: Expr) -> Expr {
        if self.rng.u8(..5) > 0 {
            return parse_quote!(#matrix.tabu_under(&#symmetry, #count, &mut rng));
        }
        let heat = numbers::heat(log_uniform(0.25, 0.5, &mut self.rng));
        parse_quote!(#matrix.anneal_under(&#symmetry, #heat, #count, &mut rng))
    }

    /// Any step that can follow another.
    pub fn step(&mut self) -> Expr {
        match self.rng.u8(..12) {
            0..4 => self.tabu(),
            4..7 => self.polish(),
            7..9 => self.symmetric_step(),
            9..11 => self.detour(),
            _ => parse_quote!(g.repair(&mut rng).fill(&mut rng)),
        }
    }

    fn tabu(&mut self) -> Expr {
        let count = self.steps(3e5, 3e6);
        parse_quote!(g.tabu(#count, &mut rng))
    }

    fn polish(&mut self) -> Expr {
        let count = self.steps(3e5, 5e6);
        if self.rng.bool() {
            let heat = numbers::heat(log_uniform(0.13, 0.22, &mut self.rng));
            return parse_quote!(g.anneal(#heat, #count, &mut rng));
        }
        let most = small(self.rng.usize(5..14));
        parse_quote!(g.rip_up_and_repair(2..#most, #count, &mut rng))
    }

    fn detour(&mut self) -> Expr {
        let (rows, cols) = self.offsets();
        let (m, n) = (side("M", rows), side("N", cols));
        parse_quote!(g.resize(#m, #n, &mut rng))
    }

    /// A geometry, Hadamard design or residue matrix with about as many points as the case has rows.
    fn design(&mut self) -> Expr {
        let mut designs: Vec<(Expr, usize)> = Vec::new();
        for order in (2..=32).filter(|&q| Field::exists(q)) {
            let q = small(order);
            for dimension in 2..6 {
                let (d, points) = (
                    small(dimension),
                    (order.pow(dimension as u32 + 1) - 1) / (order - 1),
                );
                if points <= Case::MAX_SIDE {
                    let k = small(points);
                    designs.push((parse_quote!(projective(#d, #q)), points));
                    designs.push((parse_quote!(affine(#d, #q)), order.pow(dimension as u32)));
                    designs.push((
                        parse_quote!(Matrix::circulant(#k, &difference_set(#d, #q))),
                        points,
                    ));
                }
            }
            let power = small(self.rng.usize(2..5));
            let residues = parse_quote!({
                let piece = Matrix::circulant(#q, &Field::new(#q).residues(#power));
                piece.beside(&piece.complement())
            });
            designs.push((residues, order));
        }
        designs.extend(
            (4..=32)
                .step_by(4)
                .map(|n| (small(n), n))
                .map(|(k, n)| (parse_quote!(hadamard(#k)), n)),
        );
        let short = self.case.m.min(self.case.n);
        let nearness =
            |(design, points): (Expr, usize)| (design, 0.6_f64.powi(points.abs_diff(short) as i32));
        let design = weighted(designs.into_iter().map(nearness).collect(), &mut self.rng);
        match self.case.m <= self.case.n {
            true => parse_quote!(#design),
            false => parse_quote!(#design.transposed()),
        }
    }

    /// How far a nearby size is, mostly upward, and within the limits.
    fn offsets(&mut self) -> (isize, isize) {
        let mut offset = |side: usize| {
            let wanted = [-2, -1, -1, 0, 0, 0, 1, 1, 1, 2, 2, 3][self.rng.usize(..12)];
            (side as isize + wanted).clamp(1, Case::MAX_SIDE as isize) - side as isize
        };
        (offset(self.case.m), offset(self.case.n))
    }

    /// A range of group orders, and its middle.
    fn orders(&mut self, least: f64, most: f64) -> (Expr, f64) {
        let low = log_uniform(least, most.max(least), &mut self.rng);
        let (start, end) = (small(low as usize), small((3.0 * low) as usize));
        (parse_quote!(#start..#end), 2.0 * low)
    }

    /// A number of steps from a range that suits s = t = 3. A move costs more as s and t grow.
    fn steps(&mut self, least: f64, most: f64) -> Expr {
        let scale = 2.5_f64.powi(self.case.s.min(self.case.t).max(3) as i32 - 3);
        let count = scale * log_uniform(least, most, &mut self.rng);
        numbers::steps(count.min(self.budget as f64 / 2.0))
    }
}

/// `M`, `M + 1`, `N - 2` and so on.
fn side(name: &str, offset: isize) -> Expr {
    let (name, by) = (quote::format_ident!("{name}"), small(offset.unsigned_abs()));
    match offset {
        0 => parse_quote!(#name),
        1.. => parse_quote!(#name + #by),
        _ => parse_quote!(#name - #by),
    }
}
