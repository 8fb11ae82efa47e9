//! How many requests one model is sent at once. A server that fails under several gets fewer.

/// After this many answers in a row, a server that was overloaded is tried with one more request.
const ANSWERS_TO_RISE: u32 = 10;

#[derive(Default)]
pub struct Throttle {
    in_flight: usize,
    sent: usize,
    /// `None` until the server has failed under several requests.
    limit: Option<usize>,
    is_fixed: bool,
    answers: u32,
}

/// The state of a throttle when a request was sent.
#[derive(Clone, Copy)]
pub struct Departure {
    in_flight: usize,
    sent: usize,
}

/// How a server failed.
#[derive(Clone, Copy, PartialEq)]
pub enum Strain {
    /// In a way that may pass.
    Passing,
    /// Its requests share one context, and will outgrow it again.
    Lasting,
}

impl Throttle {
    pub fn is_idle(&self) -> bool {
        self.in_flight == 0
    }

    pub fn has_room(&self) -> bool {
        self.limit.is_none_or(|limit| self.in_flight < limit)
    }

    pub fn send(&mut self) -> Departure {
        self.in_flight += 1;
        self.sent += 1;
        Departure {
            in_flight: self.in_flight,
            sent: self.sent,
        }
    }

    pub fn end(&mut self) {
        self.in_flight -= 1;
    }

    pub fn answered(&mut self) {
        self.answers += 1;
        if self.answers >= ANSWERS_TO_RISE && !self.is_fixed {
            (self.limit, self.answers) = (self.limit.map(|limit| limit + 1), 0);
        }
    }

    /// Takes in a failure. Unless that request was alone, it returns the new, lower limit.
    pub fn failed(&mut self, request: Departure, strain: Strain) -> Option<usize> {
        self.answers = 0;
        let together = request.in_flight + (self.sent - request.sent);
        if together == 1 {
            return None;
        }
        self.is_fixed |= strain == Strain::Lasting;
        let failed_at = self.limit.map_or(together, |limit| limit.min(together));
        self.limit = Some((failed_at - 1).max(1));
        self.limit
    }
}

#[test]
fn only_a_failure_among_others_lowers_the_limit_and_only_a_passing_one_is_forgiven() {
    for (strain, is_forgiven) in [(Strain::Passing, true), (Strain::Lasting, false)] {
        let mut throttle = Throttle::default();
        let alone = throttle.send();
        assert_eq!(throttle.failed(alone, strain), None);
        throttle.end();

        let [first, _] = [throttle.send(), throttle.send()];
        throttle.end();
        assert_eq!(throttle.failed(first, strain), Some(1));
        assert!(!throttle.has_room());
        (0..ANSWERS_TO_RISE).for_each(|_| throttle.answered());
        assert_eq!(throttle.has_room(), is_forgiven);
    }
}
