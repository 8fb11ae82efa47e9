//! Sets `cfg(confines)` on the systems that have Landlock and seccomp.

fn main() {
    let target = |part| std::env::var(format!("CARGO_CFG_TARGET_{part}")).unwrap_or_default();
    if !target("FAMILY").contains("unix") {
        println!("cargo::error=evolve needs Linux or macOS. On Windows, WSL 2 provides Linux.");
    }
    // Cargo.toml has the same condition.
    if target("OS") == "linux" && ["x86_64", "aarch64", "riscv64"].contains(&&*target("ARCH")) {
        println!("cargo::rustc-cfg=confines");
    }
    println!("cargo::rustc-check-cfg=cfg(confines)");
    println!("cargo::rerun-if-changed=build.rs");
}
