fn main() -> std::process::ExitCode {
    shared::lambda::serve(hand_off::api())
}
