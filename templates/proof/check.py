#!/usr/bin/env python3
"""Check proofs of upper bounds on the Zarankiewicz numbers Z(m,n,s,t).

    python3 check.py [--lists] PROOF...

Written from the manual, proofs.md, alone, and in its notation. Counting is checked in
Python's integers. Lists are built by the C program at the end of this file.

Exit status: 1 if a file is refused, else 2 if a case of a heading is conditional, else 0;
3 if the check could not be made.
"""
import io, json, os, re, shlex, subprocess, sys, tempfile
from collections import Counter, namedtuple
from functools import lru_cache
from math import comb as C


class Refused(Exception):
    """The file breaks a rule."""


class Unable(Exception):
    """There is no verdict either way."""


def require(condition, reason):
    if not condition:
        raise Refused(reason)


def transpose(case):
    m, n, s, t = case
    return n, m, t, s


def key(case):
    """One name for a case and its transpose."""
    return min(case, transpose(case))


def bound_from(premises):
    """The function U, given the premises as {key: upper}."""
    def U(m, n, s, t):
        if m < s or n < t or s * t == 0:
            return m * n
        if s == 1:
            return m * (t - 1)
        if t == 1:
            return n * (s - 1)
        return premises.get(key((m, n, s, t)), m * n)
    return U


# ---- Counting ----

ARITY = {name: arity for arity, names in enumerate(
    ["1a 1b 2", "4 5 6 7 8a 8b 8c 9 10 12b 13 14 16a 16b 17", "3 11 12a 15", "18"])
    for name in names.split()}
EQUATIONS = "1a 1b 4 8a 8b 8c 12a 12b 16a 16b".split()


def degrees(m, n, s, t, w, U):
    """The degrees that a row of a valid matrix with w ones can have."""
    def possible(a):
        low, extra = divmod(w - a, m - 1)
        return (w - a <= U(m - 1, n, s, t)
                and w - a <= U(m - 1, a, s - 1, t) + U(m - 1, n - a, s, t)
                and C(a, t) + extra * C(low + 1, t) + (m - 1 - extra) * C(low, t)
                <= (s - 1) * C(n, t))
    return [a for a in range(min(n, w) + 1) if possible(a)]


def inequality(side, name, args, case, w, U, own, other):
    """An inequality as (terms, constant): the sum of coefficient * count over the terms is
    at most the constant, or equal to it. None if it does not apply. It is stated for the rows
    of the case, whose degrees are `own`; for side "c" the case comes transposed."""
    m, n, s, t = case

    def R(a, coefficient):
        return [(("R", side, a), coefficient)]

    if name == "1a":
        return [term for a in own for term in R(a, 1)], m
    if name == "1b":
        return [term for a in own for term in R(a, a)], w
    if name == "2":
        return [term for a in own for term in R(a, C(a, t))], (s - 1) * C(n, t)
    if name == "3":
        v, k = args
        if not 1 <= v < t <= k <= n:
            return None
        D = C(k - v, t - v)
        h, alpha = divmod((s - 1) * C(n - v, t - v), D)
        return ([term for a in own if a >= v
                 for term in R(a, C(a, v) * (min(C(a - v, t - v), D) - alpha))],
                C(n, v) * h * (D - alpha))

    a = args[0]
    if a not in own:
        return None
    overlaps = range((min(a, t - 1) if s == 2 else a) + 1)    # the l for which p(a,l) exists

    def can_share(c, l):
        return (max(0, a + c - n) <= l <= min(a, c) and (s > 2 or l < t)
                and w - a - c <= U(m - 2, n, s, t)
                and w - a - c <= U(m - 2, l, s - 2, t) + U(m - 2, a - l, s - 1, t)
                + U(m - 2, c - l, s - 1, t) + U(m - 2, n - a - c + l, s, t))

    # Each of these is a sum over the counts that exist, with the coefficients that f gives.
    def cells(letter):
        return lambda f, bs=other: [
            ((letter, a, b) if side == "r" else (letter, b, a), f(b)) for b in bs]

    x, y, z = cells("x"), cells("y"), cells("z")

    def p(f, ls=overlaps):
        return [(("p", side, a, l), f(l)) for l in ls]

    def q(f, cs=own, ls=overlaps):
        return [(("q", side, min(a, c), max(a, c), l), f(c, l))
                for c in cs for l in ls if can_share(c, l)]

    def less(b):
        return max(b - 1, 0)

    if name == "4":
        return x(lambda b: 1) + R(a, -a), 0
    if name == "5":
        return x(lambda b: b - 1) + R(a, -U(m - 1, a, s - 1, t)), 0
    if name == "6":
        return x(lambda b: C(less(b), s - 1)) + R(a, -(t - 1) * C(m - 1, s - 1)), 0
    if name == "7":
        return x(lambda b: -b) + R(a, w - U(m - 1, n - a, s, t)), 0
    if name == "8a":
        return p(lambda l: 1) + R(a, -(m - 1)), 0
    if name == "8b":
        return p(lambda l: l) + x(lambda b: -(b - 1)), 0
    if name == "8c":
        return p(lambda l: l * (l - 1)) + y(lambda b: -1), 0
    if name == "9" and s > 2:
        return p(lambda l: C(l, t)) + R(a, -(s - 2) * C(a, t)), 0
    if name == "10" and s > 2:
        return x(lambda b: (b - 1) * (b - 2)) + p(lambda l: -U(m - 2, l, s - 2, t)), 0
    if name == "11" and args[1] in other:
        return y(lambda b: 1, args[1:]) + x(lambda b: -U(less(b), less(a), s - 1, t - 1), args[1:]), 0
    if name == "12a" and args[1] in overlaps:
        return q(lambda c, l: 1, ls=args[1:]) + p(lambda l: -1, args[1:]), 0
    if name == "12b":
        return q(lambda c, l: c) + R(a, -(w - a)), 0
    if name == "13":
        return q(lambda c, l: C(c, t)) + R(a, -((s - 1) * C(n, t) - C(a, t))), 0
    if name == "14":
        return q(lambda c, l: C(c - l, t)) + R(a, -(s - 1) * C(n - a, t)), 0
    if name == "15" and 0 < args[1] < t:
        j = args[1]
        return (q(lambda c, l: C(l, j) * C(c - l, t - j))
                + R(a, -(s - 1) * C(a, j) * C(n - a, t - j))), 0
    if name == "16a":
        return z(lambda b: 1) + R(a, -(n - a)), 0
    if name == "16b":
        return x(lambda b: b) + z(lambda b: b) + R(a, -w), 0
    if name == "17":
        return x(lambda b: C(less(b), s)) + z(lambda b: C(b, s)) + R(a, -(t - 1) * C(m - 1, s)), 0
    if name == "18" and args[1] <= 2 and 0 < args[2] < m:
        v, k = args[1:]
        return R(a, 2 * k * C(a, v)) + q(lambda c, l: -C(l, v), cs=[a]), k * (k + 1) * C(n, v)
    return None


def check_counting(case, w, U, multipliers):
    """Refute a valid matrix with w ones, or refuse."""
    m, n, s, t = case
    if w > m * n:
        return
    require(m >= s and n >= t, "the matrix of all ones is valid")
    rows, columns = degrees(m, n, s, t, w, U), degrees(n, m, t, s, w, U)
    for lines, allowed in (m, rows), (n, columns):
        if not allowed or not lines * min(allowed) <= w <= lines * max(allowed):
            return
    views = {"r": (case, w, U, rows, columns), "c": (transpose(case), w, U, columns, rows)}
    left, right = Counter(), 0
    for text, side, name, args, multiplier in multipliers:
        built = inequality(side, name, args, *views[side])
        require(built is not None, "inequality %s does not apply" % text)
        require(multiplier >= 0 or name in EQUATIONS, "%s has a negative multiplier" % text)
        for count, coefficient in built[0]:
            left[count] += multiplier * coefficient
        right += multiplier * built[1]
    most = {"R": max(m, n), "x": w, "y": w * w, **dict.fromkeys("zpq", max(m, n) ** 2)}
    least = sum(c * most[count[0]] for count, c in left.items() if c < 0)
    require(least > right, "counting does not refute %d ones" % w)


# ---- The form of a line ----

def parse(raw):
    """The JSON object on a line."""
    def integer(text):
        require(re.fullmatch("0|-?[1-9][0-9]{0,18}", text), "a number is not an integer in range")
        return int(text)

    def unique(pairs):
        require(len(dict(pairs)) == len(pairs), "a field stands twice")
        return dict(pairs)

    require(len(raw) <= 1 << 20, "the line has more than 1 MiB")
    require(b"\\" not in raw, "the line has a backslash")
    try:
        line = json.loads(raw.decode("utf-8"), object_pairs_hook=unique,
                          parse_int=integer, parse_float=integer, parse_constant=integer)
    except (ValueError, RecursionError):
        raise Refused("the line is not JSON in UTF-8")
    require(type(line) is dict, "the line is not a JSON object")
    return line


def fields(line, kind, needed, optional=""):
    for name in needed.split():
        require(name in line, "a %s needs the field %s" % (kind, name))
    for name in line:
        require(name in (needed + " " + optional).split(), "a %s has no field %a" % (kind, name[:40]))


def number(value, low, high, what):
    require(type(value) is int and low <= value <= high,
            "%s is not an integer from %d to %d" % (what, low, high))
    return value


def array(value, what):
    require(type(value) is list, what + " is not an array")
    return value


def read_case(value, longest=64):
    require(len(array(value, "a case")) == 4, "a case is not four numbers")
    return (number(value[0], 1, longest, "m"), number(value[1], 1, longest, "n"),
            number(value[2], 2, 6, "s"), number(value[3], 2, 6, "t"))


def read_multiplier(pair):
    require(len(array(pair, "a multiplier")) == 2 and type(pair[0]) is str,
            "a multiplier is not a pair of a name and an integer")
    match = re.fullmatch(r"([rc])([0-9]+[abc]?)(?:\(([0-9,]+)\))?", pair[0])
    args = match[3].split(",") if match and match[3] else []
    require(match and ARITY.get(match[2]) == len(args)
            and all(re.fullmatch("0|[1-9][0-9]{0,2}", a) and int(a) <= 255 for a in args),
            "%a is not the name of an inequality" % pair[0][:40])
    return (pair[0], match[1], match[2], [int(a) for a in args],
            number(pair[1], 1 - 2 ** 63, 2 ** 63 - 1, "a multiplier"))


# ---- A proof ----

# `trust` is a set of assumptions: bit i stands for the i-th assumed bound of the file.
Bound = namedtuple("Bound", "upper trust")
List = namedtuple("List", "index case ones parents trust")


class Proof:
    def __init__(self):
        self.at = 1            # the line that a refusal names
        self.cases = None      # those of the heading
        self.bounds = {}       # key -> Bound
        self.lists = {}        # (key, ones) -> List, in the order of the file
        self.assumptions = []
        self.searches = {}     # index of a list -> line of the bound that needs it empty

    def read(self, path):
        """Check every rule but that the lists of the searches are empty."""
        try:
            with open(path, "rb") as file:
                data = file.read((256 << 20) + 1)
        except OSError as error:
            raise Refused("the file cannot be read: %s" % error.strerror)
        require(len(data) <= 256 << 20, "the file has more than 256 MiB")
        stream = io.BytesIO(data)
        stream.seek(3 if data.startswith(b"\xef\xbb\xbf") else 0)
        # Latin-1 keeps the bytes as they are, and LF, CRLF and CR all arrive as LF.
        for at, text in enumerate(io.TextIOWrapper(stream, "latin-1"), 1):
            if text.strip(" \t\n"):
                self.at = at
                line = parse(text.rstrip("\n").encode("latin-1"))
                if self.cases is None:
                    self.read_heading(line)
                elif "list" in line:
                    self.read_list(line)
                else:
                    self.read_bound(line)
        require(self.cases, "the file has no heading")
        for case in self.cases:
            require(key(case) in self.bounds, "Z(%d,%d,%d,%d) has no bound" % case)

    def read_heading(self, line):
        fields(line, "heading", "evolve_proof cases")
        self.version = number(line["evolve_proof"], 1, 2, "evolve_proof")
        self.cases = [read_case(case) for case in array(line["cases"], "cases")]
        require(self.cases, "the heading has no case")

    def premises(self, line):
        """The function U of a line, and the assumptions behind it."""
        uppers, trust = {}, 0
        for case in map(read_case, array(line.get("rests_on", []), "rests_on")):
            require(key(case) in self.bounds, "Z(%d,%d,%d,%d) has no earlier bound" % case)
            uppers[key(case)] = self.bounds[key(case)].upper
            trust |= self.bounds[key(case)].trust
        return bound_from(uppers), trust

    def earlier_list(self, case, ones):
        require((key(case), ones) in self.lists,
                "no earlier line builds L(%d,%d,%d,%d;%d)" % (*case, ones))
        return self.lists[key(case), ones]

    def read_bound(self, line):
        fields(line, "bound", "m n s t upper", "rests_on multipliers search assumed")
        case = read_case([line[letter] for letter in "mnst"])
        upper = number(line["upper"], 0, case[0] * case[1], "upper")
        require(key(case) not in self.bounds, "an earlier line has a bound on this case")
        U, trust = self.premises(line)
        multipliers = array(line.get("multipliers", []), "multipliers")
        require(len(multipliers) <= 10000, "there are more than 10,000 multipliers")
        search = line.get("search", False)
        require(type(search) is bool, "search is neither true nor false")
        require(("assumed" in line) + search + bool(line.get("rests_on") or multipliers) <= 1,
                "the bound gives more than one kind of reason")
        if "assumed" in line:
            source = line["assumed"]
            require(type(source) is str and re.fullmatch("[a-z0-9-]{1,40}", source),
                    "a key is 1 to 40 of a-z, 0-9 and -")
            trust = 1 << len(self.assumptions)
            self.assumptions.append("Z(%d,%d,%d,%d) <= %d (%s)" % (*case, upper, source))
        elif search:
            empty = self.earlier_list(case, upper + 1)
            self.searches[empty.index] = self.at
            trust = empty.trust
        else:
            check_counting(case, upper + 1, U, [read_multiplier(pair) for pair in multipliers])
        self.bounds[key(case)] = Bound(upper, trust)

    def read_list(self, line):
        require(self.version == 2, "only evolve_proof 2 allows lists")
        fields(line, "list", "list ones", "rests_on")
        m, n, s, t = case = read_case(line["list"], longest=32)
        e = number(line["ones"], 0, m * n, "ones")
        require((key(case), e) not in self.lists, "an earlier line builds this list")
        U, trust = self.premises(line)
        parents = [] if m == 1 else [self.earlier_list((m - 1, n, s, t), f)
                                     for f in range(e - e // m, min(e, U(m - 1, n, s, t)) + 1)]
        for parent in parents:
            trust |= parent.trust
        self.lists[key(case), e] = List(len(self.lists), case, e, parents, trust)

    def build_lists(self, folder, show):
        """Build every list, and check that those of the searches are empty."""
        uses = Counter(parent.index for L in self.lists.values() for parent in L.parents)
        program = compiled(folder)
        with open(os.path.join(folder, "plan"), "w+") as plan:
            print(len(self.lists), file=plan)
            for L in self.lists.values():
                m, n, s, t = L.case
                print(m, n, s, t, L.ones, uses[L.index], len(L.parents), file=plan)
                for parent in L.parents:
                    print(parent.index, int(parent.case != (m - 1, n, s, t)), file=plan)
            plan.seek(0)
            with subprocess.Popen([program], stdin=plan, stdout=subprocess.PIPE) as builder:
                try:
                    for L in self.lists.values():
                        name, answer = "L(%d,%d,%d,%d;%d)" % (*L.case, L.ones), builder.stdout.readline()
                        if not re.fullmatch(b"[0-9]+\r?\n", answer):
                            raise Unable("memory ran out, or the builder was stopped, at " + name)
                        if show:
                            print(name, int(answer), file=sys.stderr)
                        if L.index in self.searches:
                            self.at = self.searches[L.index]
                            require(int(answer) == 0, name + " is not empty")
                finally:
                    builder.kill()

    def report(self):
        """Print the result for each case of the heading. True if any is conditional."""
        for case in self.cases:
            upper, trust = self.bounds[key(case)]
            used = [text for i, text in enumerate(self.assumptions) if trust >> i & 1]
            print("Z(%d,%d,%d,%d) <= %d" % (*case, upper),
                  "IF " + ", ".join(used) if used else "unconditionally", flush=True)
        return any(self.bounds[key(case)].trust for case in self.cases)


@lru_cache(maxsize=None)
def compiled(folder):
    """The path of the program that builds lists."""
    source, program = os.path.join(folder, "lists.c"), os.path.join(folder, "lists")
    with open(source, "w") as file:
        file.write(BUILDER)
    for flags in ["-march=native"], []:
        try:
            cc = shlex.split(os.environ.get("CC", "")) or ["cc"]
            if subprocess.run(cc + ["-std=c99", "-O3", *flags, "-o", program, source],
                              capture_output=True).returncode == 0:
                return program
        except (OSError, ValueError):
            pass
    raise Unable("a proof with lists needs a working C compiler, as cc or $CC")


def main(paths):
    show = paths[:1] == ["--lists"]
    if not paths[show:]:
        raise Unable("usage: python3 check.py [--lists] PROOF...")
    refused = conditional = False
    folder = None
    for path in paths[show:]:
        proof = Proof()
        try:
            proof.read(path)
            if proof.lists:
                folder = folder or tempfile.TemporaryDirectory()
                proof.build_lists(folder.name, show)
            conditional |= proof.report()
        except Refused as reason:
            refused = True
            print("%s: REFUSED at line %d: %s"
                  % (path if path.isprintable() else ascii(path), proof.at, reason), file=sys.stderr)
    if folder:
        folder.cleanup()
    return 1 if refused else 2 if conditional else 0


# ---- Exhaustive search ----

BUILDER = r"""
/* Reads the number of lists, then for each "m n s t ones uses parents", and for each of its
   parents "index transposed". Writes the length of each list.
   A row is a word, whose bit j is its entry in column j. */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#define FOR(i, n) for (int i = 0; i < (n); i++)
#define BIT(j) ((word)1 << (j))
typedef uint32_t word;
typedef struct { int total, uses; size_t length, capacity; word *rows; } List;   /* total: its ones */

#ifdef __GNUC__
#define ones __builtin_popcount
#define highest(x) (63 - __builtin_clzll(x))
#else
static int ones(word x) { int k = 0; for (; x; x &= x - 1) k++; return k; }
static int highest(uint64_t x) { int j = 0; while (x >>= 1) j++; return j; }
#endif

static List *list;               /* the list being built, */
static int m, n, s, t, d;        /* its case, and the degree of the new row */
static word row[32];             /* a parent matrix, with the new row last */
static word equal;               /* bit j: columns j and j+1 of the parent are equal */
static word bit[32], noise[33];  /* the powers of two; a hash of each number to 32 */

static void *have(void *memory) { if (!memory) exit(3); return memory; }
static word first(int k) { return (word)(((uint64_t)1 << k) - 1); }
static word mix(word x) { x *= 0x9E3779B1u; x ^= x >> 15; x *= 0x85EBCA6Bu; return x ^ x >> 13; }

/* out[j] is the total weight of the lines that have a one at j.
   With the weights 1, 2, 4, ... this is the transpose. */
static void cross(const word *line, int count, const word *weight, word *out) {
    word sum[32] = {0};
    FOR(i, count) FOR(j, 32) sum[j] += weight[i] & -(word)((line[i] & bit[j]) != 0);
    memcpy(out, sum, sizeof sum);
}

/* A value of row i that permuting rows and columns cannot change. */
static word value(int i) {
    word sum = 0;
    FOR(k, m) sum += noise[ones(row[i] & row[k])];
    return sum;
}

/* ---- Duplicates. Whatever the colours are, the matrix is only permuted. ---- */

/* A colour is a line's degree in the top six bits, and a hash in the rest. */
static word recolour(word colour, word by) { return (colour & ~first(26)) | mix(3 * colour + by) >> 6; }

static void refine(word *colour, const word *crossing, int count, const word *their_colour) {
    word sum[32];
    cross(crossing, count, their_colour, sum);
    FOR(j, 32) colour[j] = recolour(colour[j], sum[j]);
}

/* out[j] is the number of lines of a lesser colour than line j. */
static void ranks(const word *colour, int count, word *out) {
    word sum[32] = {0};
    FOR(i, count) FOR(j, 32) sum[j] += colour[i] < colour[j];
    memcpy(out, sum, sizeof sum);
}

static void sort_matrix(word *out) {
    word column[32], row_colour[32] = {0}, column_colour[32] = {0}, rank[32], weight[32];
    cross(row, m, bit, column);
    FOR(i, m) row_colour[i] = recolour((word)ones(row[i]) << 26, value(i));
    FOR(j, n) column_colour[j] = (word)ones(column[j]) << 26;
    for (int round = 0, before = 0; round < 64; round++) {
        word seen = 0, tied = 0, holder[32];   /* tied: the ranks that unequal rows share */
        refine(column_colour, row, m, row_colour);
        refine(row_colour, column, n, column_colour);
        ranks(row_colour, m, rank);
        FOR(i, m) holder[rank[i]] = row[i];
        FOR(i, m) seen |= BIT(rank[i]), tied |= (word)(holder[rank[i]] != row[i]) << rank[i];
        if (!tied) break;
        if (ones(seen) == before)              /* Refining has stalled, so break a tie. */
            FOR(i, m) if (row[i] == holder[highest(tied)]) row_colour[i] = recolour(row_colour[i], 1);
        before = ones(seen);
    }
    refine(column_colour, row, m, row_colour);
    int row_ties[32] = {0}, column_ties[32] = {0};   /* Lines of one rank take successive places. */
    word column_rank[32], permuted[32];
    ranks(column_colour, n, column_rank);
    FOR(j, n) weight[j] = BIT(column_rank[j] + column_ties[column_rank[j]]++);
    cross(column, n, weight, permuted);
    FOR(i, m) out[rank[i] + row_ties[rank[i]]++] = permuted[i];
}

/* The matrices of the list, by hash. A place counts from 1, and 0 marks a free slot. */
typedef struct { word hash, place; } Slot;
static Slot *slot;
static size_t slots;

static void grow(void) {
    if (list->capacity >> 30 || list->capacity > SIZE_MAX / 512) exit(3);
    list->capacity = list->capacity ? 2 * list->capacity : 64;
    list->rows = have(realloc(list->rows, list->capacity * m * sizeof(word)));
    size_t more = 2 * list->capacity;
    Slot *fresh = have(calloc(more, sizeof(Slot)));
    for (size_t i = 0; i < slots; i++) if (slot[i].place) {
        size_t k = slot[i].hash & (more - 1);
        while (fresh[k].place) k = (k + 1) & (more - 1);
        fresh[k] = slot[i];
    }
    free(slot);
    slot = fresh, slots = more;
}

/* Put the matrix in the list, unless the very same is there. */
static void keep(void) {
    if (list->length == list->capacity) grow();
    word *matrix = list->rows + list->length * m, hash = 0;
    sort_matrix(matrix);
    FOR(i, m) hash += mix(matrix[i] + noise[i]);
    size_t k = hash & (slots - 1);
    for (; slot[k].place; k = (k + 1) & (slots - 1))
        if (slot[k].hash == hash
            && !memcmp(list->rows + (size_t)(slot[k].place - 1) * m, matrix, m * sizeof(word))) return;
    slot[k] = (Slot){hash, (word)++list->length};
}

/* ---- The rows that fit ---- */

/* Take a row that fits, subject to "equal columns" (the higher first) and "one lightest row". */
static void offer(word new_row) {
    if (new_row & equal & ~(new_row >> 1)) return;
    row[m - 1] = new_row;
    word own = value(m - 1);
    FOR(i, m - 1) if (ones(row[i]) == d && value(i) > own) return;
    keep();
}

/* subset[k] has the subsets of size k of columns 0 to 9, at most 252. Bit i of
   within[k][room][set] says that subset[k][i] has at most `room` columns in the set. */
static word subset[11][256];
static uint64_t within[11][6][1024][4];

static void make_tables(void) {
    int count[11] = {0};
    FOR(j, 32) bit[j] = BIT(j);
    FOR(k, 33) noise[k] = mix(mix(k + 1));
    FOR(x, 1024) {
        int k = ones(x), i = count[k]++;
        subset[k][i] = x;
        FOR(set, 1024) for (int room = ones(x & set); room < 6; room++)
            within[k][room][set][i / 64] |= (uint64_t)1 << i % 64;
    }
}

/* Offer each row made of `taken` and `need` more of the `open` columns, all among 0 to 9. */
static void finish(const word *set, int count, word taken, word open, int need) {
    uint64_t fit[4];
    FOR(k, 4) fit[k] = within[need][0][1023 & ~open][k];
    FOR(i, count) {
        const uint64_t *allowed = within[need][t - 1 - ones(set[i] & taken)][set[i] & open];
        FOR(k, 4) fit[k] &= allowed[k];
        if (!(fit[0] | fit[1] | fit[2] | fit[3])) return;
    }
    FOR(k, 4) while (fit[k]) {
        int i = highest(fit[k]);
        fit[k] ^= (uint64_t)1 << i;
        offer(taken | subset[need][64 * k + i]);
    }
}

/* Offer each row made of `taken` and `need` more of the `open` columns that has fewer than t
   ones in each set. No open column is in a full set. The space after the sets is free. */
static void branch(word *set, int count, word taken, word open, int need) {
    for (int left; (left = ones(open)) >= need;) {
        if (!need) { offer(taken); return; }
        if (open < 1024) { finish(set, count, taken, open, need); return; }
        word column = BIT(highest(open)), closed = column, *live = set + count;
        int lives = 0;
        FOR(i, count) {
            int room = t - 1 - ones(set[i] & taken), inside = ones(set[i] & open);
            if (left - inside + room < need) return;
            closed |= set[i] & -(word)((room == 1) & ((set[i] & column) != 0));
            live[lives] = set[i];
            lives += inside > room;            /* Only such a set can still overflow. */
        }
        set = live, count = lives;
        branch(set, count, taken | column, open & ~closed, need - 1);
        do open &= ~column; while ((column >>= 1) & equal);   /* No one here, nor in its equals. */
    }
}

/* Write out the columns within `shared` that each k of the first `rows` rows share, where
   there are at least t. Returns the end of what was written. */
static word *shared_sets(word *out, word shared, int rows, int k) {
    if (k == 1) FOR(i, rows) *out = shared & row[i], out += ones(shared & row[i]) >= t;
    else for (int i = rows - 1; i >= k - 1; i--)
        if (ones(shared & row[i]) >= t) out = shared_sets(out, shared & row[i], i, k - 1);
    return out;
}

static void extend(const word *parent, int transposed) {
    static word set[24 * 169911];   /* C(31,5) sets, and a copy for each column past the tenth */
    if (transposed) cross(parent, n, bit, row);
    else memcpy(row, parent, (m - 1) * sizeof(word));
    equal = first(n - 1);
    FOR(i, m - 1) {
        if (ones(row[i]) < d) return;
        equal &= ~(row[i] ^ row[i] >> 1);
    }
    branch(set, (int)(shared_sets(set, first(n), m - 1, s - 1) - set), 0, first(n), d);
}

static int next(void) { int x; if (scanf("%d", &x) != 1) exit(3); return x; }
static void release(List *L) { if (!L->uses) free(L->rows); }

int main(void) {
    int count = next();
    List *lists = have(calloc(count, sizeof(List)));
    make_tables();
    for (list = lists; list < lists + count; list++) {
        m = next(), n = next(), s = next(), t = next();
        list->total = next(), list->uses = next();
        if (m == 1) row[0] = first(list->total), keep();
        for (int parents = next(); parents--;) {
            List *parent = lists + next();
            int transposed = next();
            d = list->total - parent->total;
            for (size_t i = 0; i < parent->length; i++)
                extend(parent->rows + i * (transposed ? n : m - 1), transposed);
            parent->uses--;
            release(parent);
        }
        free(slot);
        slot = NULL, slots = 0;
        printf("%llu\n", (unsigned long long)list->length);
        fflush(stdout);
        release(list);
    }
    free(lists);
    return 0;
}
"""

if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except (Unable, MemoryError, OSError) as error:
        print("check.py: %s" % (str(error) or "memory ran out"), file=sys.stderr)
        sys.exit(3)
