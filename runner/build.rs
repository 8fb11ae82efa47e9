//! Stops the build on a system where candidates could not be confined.

fn main() {
    let target = |part| std::env::var(format!("CARGO_CFG_TARGET_{part}")).unwrap_or_default();
    if target("OS") != "linux" || !["x86_64", "aarch64", "riscv64"].contains(&&*target("ARCH")) {
        println!(
            "cargo::error=evolve needs Linux on x86-64, AArch64 or RISC-V 64, which WSL 2 or a virtual machine can provide."
        );
    }
    println!("cargo::rerun-if-changed=build.rs");
}
