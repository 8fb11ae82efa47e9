//! The names of small groups.

use std::collections::{BTreeMap, HashSet};

use super::group::{Generator, Group};

/// A larger group is known only by its order.
const MOST_ELEMENTS: u64 = 2_000;

/// Groups that are the only ones with so many elements of each order above 1.
const BY_ORDERS: [(&str, &[(usize, usize)]); 8] = [
    ("the quaternion group Q8", &[(2, 1), (4, 6)]),
    ("the alternating group A4", &[(2, 3), (3, 8)]),
    ("the symmetric group S4", &[(2, 9), (3, 8), (4, 6)]),
    ("the group SL(2,3)", &[(2, 1), (3, 8), (4, 6), (6, 8)]),
    ("the alternating group A5", &[(2, 15), (3, 20), (5, 24)]),
    (
        "the symmetric group S5",
        &[(2, 25), (3, 20), (4, 30), (5, 24), (6, 20)],
    ),
    ("the group PSL(2,7)", &[(2, 21), (3, 56), (4, 42), (7, 48)]),
    (
        "the alternating group A6",
        &[(2, 45), (3, 80), (4, 90), (5, 144)],
    ),
];

/// A phrase like `the group C7 ⋊ C3 of order 21`, or `a group of order 96`.
pub fn name(group: &Group) -> String {
    let order = group.order();
    match order {
        1 => "the trivial group".to_owned(),
        u64::MAX => "a group of order above 10^19".to_owned(),
        _ => {
            let named = (order <= MOST_ELEMENTS).then(|| structure(group)).flatten();
            format!("{} of order {order}", named.unwrap_or("a group".to_owned()))
        }
    }
}

fn structure(group: &Group) -> Option<String> {
    let elements = generated(group, &group.generators);
    let orders = Vec::from_iter(elements.iter().map(Generator::order));
    if commute(&group.generators) {
        let kind = if orders.contains(&orders.len()) {
            "cyclic"
        } else {
            "abelian"
        };
        return Some(format!("the {kind} group {}", abelian_name(&orders)));
    }
    let mut counts = BTreeMap::new();
    for &order in orders.iter().filter(|&&order| order > 1) {
        *counts.entry(order).or_insert(0) += 1;
    }
    let counts = Vec::from_iter(counts);
    if let Some((name, _)) = BY_ORDERS.iter().find(|(_, known)| *known == counts) {
        return Some(name.to_string());
    }
    split(group, &elements, &orders)
}

/// As N ⋊ C, where C is cyclic, and N is abelian: either cyclic, or all the elements whose order
/// divides its own. The largest such N is taken.
fn split(group: &Group, elements: &[Generator], orders: &[usize]) -> Option<String> {
    let with_order = |k: usize| {
        (0..orders.len())
            .filter(move |&at| orders[at] == k)
            .map(|at| &elements[at])
    };
    let sizes = (2..orders.len())
        .rev()
        .filter(|&size| orders.len().is_multiple_of(size));
    for size in sizes {
        let dividing = elements
            .iter()
            .zip(orders)
            .filter(|(_, order)| size.is_multiple_of(**order));
        let dividing = Vec::from_iter(dividing.map(|(element, _)| element.clone()));
        let whole = (dividing.len() == size && commute(&dividing)).then_some(dividing);
        let cyclic =
            with_order(size).map(|element| generated(group, std::slice::from_ref(element)));
        for normal in whole.into_iter().chain(cyclic.take(50)) {
            let members = HashSet::<&Generator>::from_iter(&normal);
            let is_normal = group.generators.iter().all(|g| {
                let coset = HashSet::<Generator>::from_iter(normal.iter().map(|x| g.then(x)));
                normal.iter().all(|x| coset.contains(&x.then(g)))
            });
            let index = orders.len() / size;
            let is_complement = |y: &Generator| {
                let powers = generated(group, std::slice::from_ref(y));
                powers[1..].iter().all(|power| !members.contains(power))
            };
            if !is_normal || !with_order(index).any(is_complement) {
                continue;
            }
            let kernel = abelian_name(&Vec::from_iter(normal.iter().map(Generator::order)));
            let reflections = with_order(2).filter(|y| !members.contains(y)).count();
            return Some(match kernel.contains('×') {
                true => format!("a group ({kernel}) ⋊ C{index}"),
                false if index == 2 && reflections == size => "the dihedral group".to_owned(),
                false => format!("a group {kernel} ⋊ C{index}"),
            });
        }
    }
    None
}

/// The invariant factors of an abelian group, from the orders of its elements.
fn abelian_name(orders: &[usize]) -> String {
    let mut factors = Vec::new();
    let is_prime = |p: &usize| (2..*p).all(|d| !p.is_multiple_of(d));
    let killed_by = |k: usize| {
        orders
            .iter()
            .filter(|&&order| k.is_multiple_of(order))
            .count()
    };
    for p in (2..=orders.len())
        .filter(|&p| orders.len().is_multiple_of(p))
        .filter(is_prime)
    {
        // Each factor that p^k divides gives p times as many elements of an order that divides p^k.
        for k in 1..=orders.len().ilog(p) {
            let rank = (killed_by(p.pow(k)) / killed_by(p.pow(k - 1))).ilog(p) as usize;
            factors.resize(factors.len().max(rank), 1);
            factors[..rank].iter_mut().for_each(|factor| *factor *= p);
        }
    }
    Vec::from_iter(factors.iter().map(|factor| format!("C{factor}"))).join(" × ")
}

fn commute(elements: &[Generator]) -> bool {
    (elements.iter()).all(|a| elements.iter().all(|b| a.then(b) == b.then(a)))
}

/// The elements of a subgroup, with the identity first.
fn generated(group: &Group, generators: &[Generator]) -> Vec<Generator> {
    let mut elements = vec![Generator::identity(group.sides)];
    let (mut seen, mut next) = (HashSet::<Generator>::from_iter(elements.clone()), 0);
    while let Some(element) = elements.get(next).cloned() {
        let products = generators.iter().map(|generator| element.then(generator));
        elements.extend(products.filter(|product| seen.insert(product.clone())));
        next += 1;
    }
    elements
}

#[test]
fn small_groups_get_their_names() {
    for (generators, expected) in [
        ("1234560", "the cyclic group C7 of order 7"),
        ("10234 01342", "the cyclic group C6 of order 6"),
        ("123045 012354", "the abelian group C4 × C2 of order 8"),
        ("12340 04321", "the dihedral group of order 10"),
        ("1230 0321", "the dihedral group of order 8"),
        ("1234560 0246135", "a group C7 ⋊ C3 of order 21"),
        (
            "10325476 02463175",
            "a group (C2 × C2 × C2) ⋊ C7 of order 56",
        ),
        ("1203 0231", "the alternating group A4 of order 12"),
        ("1230 1023", "the symmetric group S4 of order 24"),
        ("12340 12034", "the alternating group A5 of order 60"),
        ("12340 10234", "the symmetric group S5 of order 120"),
        ("1234560 0143265", "the group PSL(2,7) of order 168"),
        ("123450 102345", "a group of order 720"),
    ] {
        let images = |word: &str| {
            word.bytes()
                .map(|digit| usize::from(digit - b'0'))
                .collect()
        };
        let generators = Vec::from_iter(
            generators
                .split(' ')
                .map(|it| Generator([images(it), vec![0]])),
        );
        let sides = [generators[0].0[0].len(), 1];
        assert_eq!(name(&Group { sides, generators }), expected);
    }
}
