fn main() -> std::process::ExitCode {
    lincode::cli::lincode_main()
}
