//! Hopeless and hostile blocks get the right outcome, and nothing else.

use std::net::TcpListener;

use serde_json::Value;

use crate::support::*;

fn eval(desk: &Desk, source: &str) -> Value {
    desk.write("block.rs", source);
    let ran = desk.run("eval block.rs --case 11x22 --timeout 3s --json");
    let result = ran.json();
    assert_eq!(ran.code, i32::from(result["outcome"] != "valid"));
    result
}

/// The blocks run side by side, since some last until a time limit.
fn assert_outcomes(cases: &[(&str, &str, &str)]) {
    let assert_outcome = |&(body, outcome, words): &(&str, &str, &str)| {
        let desk = Desk::new();
        let result = eval(&desk, &block(body));
        let (found, message) = (text(&result["outcome"]), text(&result["message"]));
        assert!(
            outcome.split('|').any(|outcome| outcome == found),
            "{body}: {result}"
        );
        assert!(message.contains(words), "{body}: {message}");
        wait_until(|| desk.processes().is_empty());
        assert_eq!(desk.files("tmp").len(), 0);
    };
    std::thread::scope(|scope| {
        for case in cases {
            scope.spawn(move || assert_outcome(case));
        }
    });
}

#[test]
fn each_failure_costs_one_iteration_and_gets_its_outcome() {
    let script = [
        ("loop {}", "timeout"),
        ("panic!();", "panic"),
        (
            "fn f(k: u64) -> u64 { std::hint::black_box(f(k + 1)) + 1 } f(0);",
            "crash",
        ),
        ("std::hint::black_box(vec![1u8; 1 << 33]);", "out-of-memory"),
        (
            "loop { println!(\"{:9999}\", 1); eprintln!(\"{:9999}\", 1); }",
            "timeout",
        ),
        ("for _ in 0..2000 { println!(\"{:9999}\", 1); }", "valid"),
        ("g = g.transposed();", "wrong-shape"),
        ("g.missing();", "compile-error"),
        ("include_str!(\"x\");", "rejected"),
        ("std::process::exit(0);", "crash"),
        ("g = g.complement();", "invalid"),
        ("g.set(0, 0, true);", "valid"),
    ];
    let server = Server::playing(script.iter().map(|(body, _)| gives(&block(body))).collect());
    let desk = Desk::new();
    desk.write("evolve.toml", "repairs = 0");
    let summary = desk.json(&server.run("--iterations 12 --timeout 2s"));
    assert_eq!(summary["iterations"], 12);
    assert_eq!(desk.outcomes("run"), script.map(|(_, outcome)| outcome));
}

#[test]
fn messages_name_the_blocks_own_lines_and_what_the_dsl_has() {
    assert_outcomes(&[
        (
            "let x: u8 = \"one\";",
            "compile-error",
            "line 3: mismatched types",
        ),
        (
            "\n\n    g.set(M, 0, true);",
            "panic",
            "line 5: cell (11, 0) is outside a 11×22 matrix",
        ),
        (
            "g.fill(&mut Rng::new(1));",
            "compile-error",
            "assign the result",
        ),
        ("use rand::Rng;", "compile-error", "Rng::new(seed)"),
        (
            "use itertools::Itertools;",
            "compile-error",
            "`combinations(n, k)`",
        ),
        (
            "g = g.complement();",
            "invalid",
            "rows [0, 1, 2] and columns [0, 1, 2]",
        ),
    ]);
}

#[test]
fn a_block_cannot_exhaust_the_compiler() {
    let doubling =
        "macro_rules! m { () => { 1 }; ($a:tt $($r:tt)*) => { m!($($r)*) + m!($($r)*) } }";
    assert_outcomes(&[
        (
            "#[allow(long_running_const_eval)] const X: u8 = loop {}; let _x = X;",
            "timeout",
            "compiling",
        ),
        (
            &format!("{doubling} m!({});", "a ".repeat(60)),
            "timeout|out-of-memory",
            "compil",
        ),
        (
            "static X: [u8; 1 << 40] = [1; 1 << 40]; std::hint::black_box(&X);",
            "compile-error|out-of-memory|timeout",
            "",
        ),
        (
            "static mut X: [u8; 3 << 29] = [0; 3 << 29]; std::hint::black_box(&raw mut X);",
            "out-of-memory|timeout",
            "",
        ),
        (
            &format!("{}1{};", "(".repeat(30_000), ")".repeat(30_000)),
            "rejected",
            "nests",
        ),
        (
            &format!("// {}", "x".repeat(200_000)),
            "rejected",
            "limit of 128 KiB",
        ),
    ]);
}

#[test]
fn a_block_cannot_forge_its_result() {
    let write = "extern \"C\" { fn write(fd: i32, data: *const u8, count: usize) -> isize; }";
    assert_outcomes(&[
        (
            "println!(\"{{\\\"outcome\\\": \\\"valid\\\", \\\"ones\\\": 999}}\"); g = g.complement();",
            "invalid",
            "",
        ),
        (
            &format!("{write} unsafe {{ write(0, [255; 99].as_ptr(), 99) }};"),
            "crash",
            "",
        ),
        // A well-formed answer of its own is only another matrix, which the harness counts.
        (
            &format!(
                "{write} const SIZE: usize = std::mem::size_of::<evolve_blocks::frame::Packet>() + 8;
                 let mut words = [(1u64 << N) - 1; SIZE / 8]; words[0] = 1;
                 for at in [3, 69] {{ words[at] = M as u64; words[at + 1] = N as u64; }}
                 unsafe {{ write(0, words.as_ptr().cast(), SIZE) }}; std::process::exit(0);"
            ),
            "invalid",
            "",
        ),
        (
            "evolve_blocks::frame::forbid(6, 6); g = g.fill(&mut Rng::new(1));",
            "invalid",
            "",
        ),
    ]);
}

#[test]
fn a_block_gets_no_file_socket_variable_process_or_signal_even_at_load_time() {
    let desk = Desk::new();
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    desk.write("secret", "text");
    let (secret, litter, address) = (
        desk.path("secret"),
        desk.path("litter"),
        listener.local_addr().unwrap(),
    );
    let probes = format!(
        r#"
        extern "C" {{ fn kill(pid: i32, signal: i32) -> i32;  }}
        fn successes() -> usize {{
            [
                std::fs::read({secret:?}).is_ok(),
                std::fs::metadata({secret:?}).is_ok(),
                std::fs::read_dir({litter:?}.trim_end_matches("litter")).is_ok(),
                std::fs::write({litter:?}, "").is_ok(),
                std::fs::remove_file({secret:?}).is_ok(),
                std::net::TcpStream::connect("{address}").is_ok(),
                std::env::vars().count() > 0,
                std::process::Command::new("/bin/true").status().is_ok(),
                std::thread::Builder::new().spawn(|| ()).is_ok(),
                unsafe {{ kill({pid}, 0) }} == 0,
            ].iter().filter(|&&worked| worked).count()
        }}
        static mut AT_LOAD: usize = 99;
        extern "C" fn early() {{ unsafe {{ AT_LOAD = successes() }} }}
        #[used] #[link_section = ".init_array"] static EARLY: extern "C" fn() = early;
        "#,
        pid = std::process::id()
    );
    let source =
        probes + &block("for k in 0..successes() + unsafe { AT_LOAD } { g.set(0, k, true); }");
    assert_eq!(eval(&desk, &source)["ones"], 0);
    assert!(secret.exists() && !litter.exists());
    listener.set_nonblocking(true).unwrap();
    assert!(listener.accept().is_err());

    // The probes do work when nothing stops them.
    let unconfined = desk
        .run("eval block.rs --case 11x22 --json --unconfined")
        .exits(0, "not confined");
    assert!(unconfined.json()["ones"].as_u64() >= Some(9));
}

#[test]
fn the_compiler_and_linker_get_no_file_or_variable_either() {
    let desk = Desk::new();
    desk.write("secret", "text");
    let secret = desk.path("secret");
    desk.script(
        "tools/bin/cc",
        &format!("echo \"saw [$(cat {secret:?} 2>/dev/null)$EVOLVE_API_KEY]\"; exit 1"),
    );
    let path = format!(
        "{}:{}",
        desk.path("tools/bin").display(),
        std::env::var("PATH").unwrap()
    );
    let eval = |flags: &str| {
        Ran::of(
            desk.command(&format!("eval diagonal --case 9x9 {flags}"))
                .env("PATH", &path),
        )
    };
    eval("").exits(3, "saw []");
    eval("--unconfined").exits(3, "saw [text]");
}

#[test]
fn a_thread_bomb_only_panics() {
    assert_outcomes(&[(
        "loop { std::thread::spawn(|| loop {}); }",
        "panic",
        "spawn thread",
    )]);
}

#[test]
fn a_search_returns_its_best_when_time_is_short() {
    let result = eval(
        &Desk::new(),
        &block("g = g.tabu(u64::MAX, &mut Rng::new(1));"),
    );
    assert!(
        result["outcome"] == "valid" && result["ones"].as_u64() > Some(110),
        "{result}"
    );
}

#[test]
fn every_stock_block_works_on_any_case() {
    let desk = Desk::new();
    let blocks = desk.json("blocks");
    assert!(items(&blocks).len() >= 8);
    for stock in items(&blocks) {
        let name = text(&stock["name"]);
        let family = "--family 1x3,13x9,40x64 --forbid 2x4,3x2 --each 20ms";
        let result = desk.run(&format!("eval {name} {family} --json")).json();
        for cell in items(&result["cells"]) {
            assert_eq!(cell["outcome"], "valid", "{name}: {cell}");
        }
        assert!(
            items(&result["cells"]).len() == 6 && result["builds"] == 1,
            "{name}"
        );
    }
}

#[test]
fn the_papers_constructions_give_its_results_and_scores() {
    let desk = Desk::new();
    for (incumbent, score) in [(0, 484.5), (121, 242.5), (122, 121.5)] {
        assert_eq!(
            desk.json(&format!(
                "eval circulants --case 11x22 --incumbent {incumbent}"
            ))["score"],
            score
        );
    }
    assert_eq!(desk.json("eval residues --case 12x22")["ones"], 132);
}

#[test]
fn a_block_file_may_have_markers_and_any_usual_encoding() {
    let desk = Desk::new();
    let file = format!(
        "\u{feff}not Rust\n// EVOLVE-BLOCK-START\n{}// EVOLVE-BLOCK-END\n",
        block_with(7, 0)
    )
    .replace('\n', "\r\n");
    for bytes in [
        file.clone().into_bytes(),
        file.encode_utf16().flat_map(u16::to_le_bytes).collect(),
    ] {
        desk.write("block.rs", bytes);
        assert_eq!(desk.json("eval block.rs --case 11x22")["ones"], 7);
    }
}
