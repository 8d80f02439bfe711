use courier::{Courier, SECRETS};

fn main() -> std::process::ExitCode {
    shared::lambda::work(SECRETS, Courier::new, Courier::handle)
}
