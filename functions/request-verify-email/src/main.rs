fn main() -> std::process::ExitCode {
    shared::lambda::serve(request_verify_email::api())
}
