#!/usr/bin/env python3
"""Checks a proof of upper bounds on Zarankiewicz numbers: python3 CHECKER PROOF...

Z(m,n,s,t) is the most ones in an m x n 0/1 matrix with no all-ones submatrix of s rows and t
columns. Each line of a proof claims Z <= upper. It does so by refuting a valid matrix with exactly
w = upper + 1 ones: certain counts in such a matrix obey linear inequalities, and the line's
multipliers add those up to a contradiction. evolve's manual, docs/proofs.md, proves each one.

Only integers are used, and every inequality is built here from its name. The exit status is 0 if
every line checks, 2 if a bound is conditional too, and 1 otherwise. It needs Python 3.8, and nothing else.
"""
import json
import re
import sys
from collections import Counter
from functools import lru_cache
from math import comb


ONE = ("1",)  # Stands in place of a count, in a constant term.


class Refusal(Exception):
    pass


def require(condition, reason):
    if not condition:
        raise Refusal(reason)


def case_of(numbers):
    """Z(m,n,s,t) = Z(n,m,t,s), so both get one key."""
    m, n, s, t = numbers
    require(all(type(x) is int for x in numbers), "a case must be four integers")
    require(1 <= m <= 64 and 1 <= n <= 64 and 2 <= s <= 6 and 2 <= t <= 6, "beyond the limits")
    return min((m, n, s, t), (n, m, t, s))


class View:
    """A supposed valid matrix with w ones, seen by its rows ("r") or, transposed, by its columns ("c")."""

    def __init__(self, side, m, n, s, t, w, premises):
        self.side, self.m, self.n, self.s, self.t, self.w = side, m, n, s, t, w
        self.premises = premises
        self.degrees = [a for a in range(min(n, w) + 1) if self.can_have_degree(a)]
        self.pairs = lru_cache(None)(self.find_pairs)

    def U(self, m, n, s, t):
        """An upper bound on Z(m,n,s,t)."""
        if m < s or n < t or s == 0 or t == 0:
            return m * n
        if s == 1:
            return m * (t - 1)
        if t == 1:
            return n * (s - 1)
        return self.premises.get(min((m, n, s, t), (n, m, t, s)), m * n)

    def can_have_degree(self, a):
        m, n, s, t, U = self.m, self.n, self.s, self.t, self.U
        each, extra = divmod(self.w - a, m - 1)
        covered = comb(a, t) + extra * comb(each + 1, t) + (m - 1 - extra) * comb(each, t)
        return (covered <= (s - 1) * comb(n, t)
                and self.w - a <= U(m - 1, n, s, t)
                and self.w - a <= U(m - 1, a, s - 1, t) + U(m - 1, n - a, s, t))

    def is_impossible(self):
        return not self.degrees or not self.m * self.degrees[0] <= self.w <= self.m * self.degrees[-1]

    def overlaps(self, a):
        return range((min(a, self.t - 1) if self.s == 2 else a) + 1)

    def find_pairs(self, a):
        """Each (c, k) such that a row of degree a can share k columns with one of degree c."""
        m, n, s, t, U = self.m, self.n, self.s, self.t, self.U
        return [(c, k) for c in self.degrees for k in self.overlaps(min(a, c))
                if a + c - k <= n
                and self.w - a - c <= U(m - 2, n, s, t)
                and self.w - a - c <= U(m - 2, k, s - 2, t) + U(m - 2, a - k, s - 1, t)
                + U(m - 2, c - k, s - 1, t) + U(m - 2, n - a - c + k, s, t)]

    def over_all_rows(self, rule, arguments):
        """Inequalities 1 to 3, as (coefficient of R(a), is an equation, right-hand side)."""
        m, n, s, t = self.m, self.n, self.s, self.t
        if rule == "3":
            v, k = arguments
            require(1 <= v < t <= k <= n, "inequality 3 needs 1 <= v < t <= k <= n")
            D = comb(k - v, t - v)
            whole, alpha = divmod((s - 1) * comb(n - v, t - v), D)
            return (lambda a: 0 if a < v else comb(a, v) * (min(comb(a - v, t - v), D) - alpha),
                    False, comb(n, v) * whole * (D - alpha))
        require(not arguments, "too many arguments")
        return {"1a": (lambda a: 1, True, m),
                "1b": (lambda a: a, True, self.w),
                "2": (lambda a: comb(a, t), False, (s - 1) * comb(n, t))}[rule]

    def for_one_degree(self, rule, arguments, across):
        """Inequalities 4 to 18, as (left side, "=" or "<=", right side). A side is a list of terms."""
        m, n, s, t, w, U, side = self.m, self.n, self.s, self.t, self.w, self.U, self.side
        a = arguments[0]
        arity = {"11": 2, "12a": 2, "15": 2, "18": 3}.get(rule, 1)
        require(a in self.degrees and len(arguments) == arity, "no such inequality")
        cell = lambda letter, b: (letter, a, b) if side == "r" else (letter, b, a)
        R = lambda factor: [(("R", side, a), factor)]
        x = lambda f: [(cell("x", b), f(b)) for b in across]
        z = lambda f: [(cell("z", b), f(b)) for b in across]
        p = lambda f: [(("p", side, a, k), f(k)) for k in self.overlaps(a)]
        q = lambda f: [(("q", side, min(a, c), max(a, c), k), f(c, k)) for c, k in self.pairs(a)]
        if rule == "4":
            return x(lambda b: 1), "=", R(a)
        if rule == "5":
            return x(lambda b: b - 1), "<=", R(U(m - 1, a, s - 1, t))
        if rule == "6":
            return x(lambda b: comb(max(b - 1, 0), s - 1)), "<=", R((t - 1) * comb(m - 1, s - 1))
        if rule == "7":
            return R(w) + x(lambda b: -b), "<=", R(U(m - 1, n - a, s, t))
        if rule == "8a":
            return p(lambda k: 1), "=", R(m - 1)
        if rule == "8b":
            return p(lambda k: k), "=", x(lambda b: b - 1)
        if rule == "8c":
            return p(lambda k: k * (k - 1)), "=", [(cell("y", b), 1) for b in across]
        if rule == "9" and s > 2:
            return p(lambda k: comb(k, t)), "<=", R((s - 2) * comb(a, t))
        if rule == "10" and s > 2:
            return x(lambda b: (b - 1) * (b - 2)), "<=", p(lambda k: U(m - 2, k, s - 2, t))
        if rule == "11" and arguments[1] in across:
            b = arguments[1]
            return [(cell("y", b), 1)], "<=", [(cell("x", b), U(max(b - 1, 0), max(a - 1, 0), s - 1, t - 1))]
        if rule == "12a" and arguments[1] in self.overlaps(a):
            return q(lambda c, k: int(k == arguments[1])), "=", [(("p", side, a, arguments[1]), 1)]
        if rule == "12b":
            return q(lambda c, k: c), "=", R(w - a)
        if rule == "13":
            return q(lambda c, k: comb(c, t)), "<=", R((s - 1) * comb(n, t) - comb(a, t))
        if rule == "14":
            return q(lambda c, k: comb(c - k, t)), "<=", R((s - 1) * comb(n - a, t))
        if rule == "15" and 1 <= arguments[1] < t:
            j = arguments[1]
            return q(lambda c, k: comb(k, j) * comb(c - k, t - j)), "<=", R((s - 1) * comb(a, j) * comb(n - a, t - j))
        if rule == "16a":
            return z(lambda b: 1), "=", R(n - a)
        if rule == "16b":
            return x(lambda b: b) + z(lambda b: b), "=", R(w)
        if rule == "17":
            return x(lambda b: comb(max(b - 1, 0), s)) + z(lambda b: comb(b, s)), "<=", R((t - 1) * comb(m - 1, s))
        if rule == "18" and arguments[1] <= 2 and 1 <= arguments[2] < m:
            _, v, h = arguments
            pairs = q(lambda c, k: comb(k, v) if c == a else 0)
            return R(2 * h * comb(a, v)), "<=", pairs + [(ONE, h * (h + 1) * comb(n, v))]
        raise Refusal("no such inequality")


def check_bound(m, n, s, t, upper, multipliers, premises):
    w = upper + 1
    if w > m * n:
        return
    require(m >= s and n >= t, "every matrix of this size is valid")
    rows, columns = View("r", m, n, s, t, w, premises), View("c", n, m, t, s, w, premises)
    if rows.is_impossible() or columns.is_impossible():
        return
    total, right = Counter(), 0
    for name, multiplier in multipliers:
        require(type(multiplier) is int and abs(multiplier) < 2 ** 63, "a multiplier must be an integer below 2^63")
        parts = re.fullmatch(r"([rc])([0-9]+[abc]?)(?:\(([0-9,]{1,8})\))?", name)
        require(parts, "no such inequality")
        view, other = (rows, columns) if parts[1] == "r" else (columns, rows)
        arguments = [int(number) for number in parts[3].split(",")] if parts[3] else []
        if parts[2] in ("1a", "1b", "2", "3"):
            coefficient, is_equation, bound = view.over_all_rows(parts[2], arguments)
            terms = [(("R", view.side, a), coefficient(a)) for a in view.degrees]
        else:
            left, relation, moved = view.for_one_degree(parts[2], arguments, other.degrees)
            terms, is_equation, bound = left + [(count, -c) for count, c in moved], relation == "=", 0
        require(is_equation or multiplier >= 0, "an inequality has a negative multiplier")
        for count, c in terms:
            total[count] += multiplier * c
        right += multiplier * bound
    right -= total.pop(ONE, 0)
    # Every count lies between 0 and these, so the left side is at least `least`.
    lines = max(m, n)
    largest = {"R": lines, "p": lines * lines, "q": lines * lines, "z": lines * lines, "x": w, "y": w * w}
    least = sum(c * largest[count[0]] for count, c in total.items() if c < 0)
    require(least > right, "the certificate does not refute %d ones" % w)


def unique_keys(pairs):
    require(len(dict(pairs)) == len(pairs), "a field stands twice")
    return dict(pairs)


def check_file(path):
    """Prints the bounds that the file is for, or the first line that fails."""
    bounds, assumptions, wanted, number = {}, {}, None, 1
    try:
        with open(path, encoding="utf-8-sig") as file:
            for number, text in enumerate(iter(lambda: file.readline(2 ** 20), ""), 1):
                if not text.strip():
                    continue
                line = json.loads(text, object_pairs_hook=unique_keys)
                fields = {"evolve_proof", "cases"} if wanted is None else set("m n s t upper assumed rests_on multipliers".split())
                require(type(line) is dict and set(line) <= fields and "\\" not in text, "it is not a line of a proof")
                if wanted is None:
                    require(line.get("evolve_proof") == 1, "a proof must begin with its heading")
                    wanted = line["cases"]
                    continue
                m, n, s, t, upper = (line[key] for key in ("m", "n", "s", "t", "upper"))
                case = case_of([m, n, s, t])
                require(type(upper) is int and 0 <= upper <= m * n, "the bound must be from 0 to m*n")
                require(case not in bounds, "an earlier line has this case")
                used = [case_of(premise) for premise in line.get("rests_on", [])]
                require(all(premise in bounds for premise in used), "it rests on a bound that no earlier line has")
                assumptions[case] = set().union(*(assumptions[premise] for premise in used))
                if line.get("assumed") is None:
                    check_bound(m, n, s, t, upper, line.get("multipliers", []), {key: bounds[key] for key in used})
                else:
                    require(re.fullmatch("[a-z0-9-]{1,40}", line["assumed"]), "an assumed bound must name its source")
                    assumptions[case].add("Z(%d,%d,%d,%d) <= %d (%a)" % (m, n, s, t, upper, line["assumed"]))
                bounds[case] = upper
        require(wanted and all(case_of(case) in bounds for case in wanted), "the file ends here, without all its bounds")
    except (Refusal, OSError, ValueError, LookupError, TypeError, AttributeError, RecursionError) as error:
        print("%s: REFUSED at line %d: %s" % (path, number, error), file=sys.stderr)
        return 1
    for case in wanted:
        assumed = sorted(assumptions[case_of(case)])
        standing = "IF " + ", ".join(assumed) if assumed else "unconditionally"
        print("Z(%d,%d,%d,%d) <= %d %s" % (*case, bounds[case_of(case)], standing))
    return 2 if any(assumptions[case_of(case)] for case in wanted) else 0


if __name__ == "__main__":
    sys.exit(__doc__ if len(sys.argv) < 2 else max([check_file(path) for path in sys.argv[1:]], key=[0, 2, 1].index))
