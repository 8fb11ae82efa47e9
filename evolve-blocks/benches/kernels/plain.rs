//! The same searches on plain bit masks: each cost is counted when asked for, with an early exit.

use evolve_blocks::prelude::{Rng, bits};

type Cell = (usize, usize);

pub struct Plain {
    rows: [u64; 64],
    cols: [u64; 64],
    cells: Vec<Cell>,
    s: usize,
    /// Ones less excess.
    value: i64,
    pub best: i64,
}

impl Plain {
    pub fn new(m: usize, n: usize, s: usize) -> Plain {
        let cells = (0..m * n).map(|k| (k / n, k % n)).collect();
        Plain {
            rows: [0; 64],
            cols: [0; 64],
            cells,
            s,
            value: 0,
            best: 0,
        }
    }

    fn get(&self, (i, j): Cell) -> bool {
        self.rows[i] >> j & 1 == 1
    }

    fn cost(&self, (i, j): Cell, cap: i64) -> i64 {
        self.count(
            self.cols[j] & !(1 << i),
            self.rows[i] & !(1 << j),
            self.s - 1,
            cap,
        )
    }

    fn count(&self, mut among: u64, common: u64, more: usize, cap: i64) -> i64 {
        let mut count = 0;
        for row in bits(among) {
            among &= among - 1;
            let common = common & self.rows[row];
            if common.count_ones() as usize + 1 >= self.s {
                count += if more == 1 {
                    1
                } else {
                    self.count(among, common, more - 1, cap - count)
                };
                if count > cap {
                    break;
                }
            }
        }
        count
    }

    fn flip(&mut self, (i, j): Cell, cost: i64) {
        self.value += if self.get((i, j)) { cost - 1 } else { 1 - cost };
        self.rows[i] ^= 1 << j;
        self.cols[j] ^= 1 << i;
    }

    pub fn fill(&mut self, rng: &mut Rng) {
        rng.shuffle(&mut self.cells);
        for k in 0..self.cells.len() {
            if self.cost(self.cells[k], 0) == 0 {
                self.flip(self.cells[k], 0);
            }
        }
        self.best = self.value;
    }

    /// Each proposal flips one orbit. Single cells are orbits of one.
    pub fn anneal(
        &mut self,
        orbits: &[Vec<Cell>],
        heat: f64,
        penalty: f64,
        moves: u64,
        rng: &mut Rng,
    ) {
        let slacks: Vec<f64> = (0..4096)
            .map(|k| -((f64::from(k) + 0.5) / 4096.0).ln())
            .collect();
        let mut costs = Vec::new();
        for stage in 0..100 {
            let used = f64::from(stage) / 100.0;
            let temperature = 1.0 / ((1.0 - used) / heat + used / 0.12);
            for _ in 0..moves / 100 {
                let orbit = &orbits[rng.below(orbits.len())];
                let (size, slack) = (orbit.len() as f64, temperature * slacks[rng.below(4096)]);
                let clearing = self.get(orbit[0]);
                let cap = if clearing {
                    i64::MAX
                } else {
                    (size * (1.0 + slack) / penalty) as i64
                };
                let mut total = 0;
                costs.clear();
                for &cell in orbit {
                    let cost = self.cost(cell, cap - total);
                    total += cost;
                    if total > cap {
                        break;
                    }
                    self.flip(cell, cost);
                    costs.push(cost);
                }
                if total > cap || (clearing && penalty * (total as f64) < size * (1.0 - slack)) {
                    orbit
                        .iter()
                        .zip(&costs)
                        .for_each(|(&cell, &cost)| self.flip(cell, cost));
                }
                self.best = self.best.max(self.value);
            }
        }
    }

    pub fn tabu(&mut self, moves: u64, rng: &mut Rng) {
        let (mut tabu_until, mut ones) = (vec![0; self.cells.len()], 0);
        for now in 0..moves {
            let clearing = ones > self.best;
            let (mut chosen, start) = (None, rng.below(self.cells.len()));
            for k in (start..self.cells.len()).chain(0..start) {
                if self.get(self.cells[k]) == clearing && tabu_until[k] <= now + 1 {
                    let cap = chosen
                        .filter(|_| !clearing)
                        .map_or(i64::MAX, |(_, cost)| cost - 1);
                    let cost = self.cost(self.cells[k], cap);
                    if chosen.is_none_or(|(_, old)| if clearing { cost > old } else { cost < old })
                    {
                        chosen = Some((k, cost));
                    }
                }
            }
            let Some((k, cost)) = chosen else { continue };
            self.flip(self.cells[k], cost);
            ones += if clearing { -1 } else { 1 };
            tabu_until[k] = now + 2 + rng.range(if clearing { 1..6 } else { 2..7 }) as u64;
            self.best = self.best.max(self.value);
        }
    }
}
