fn main() -> std::process::ExitCode {
    lincode::cli::verify_main()
}
