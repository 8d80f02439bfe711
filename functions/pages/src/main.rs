fn main() -> std::process::ExitCode {
    shared::lambda::serve(pages::api())
}
