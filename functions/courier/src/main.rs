use courier::{Courier, NEEDS};

fn main() -> std::process::ExitCode {
    shared::lambda::work(NEEDS, Courier::new, Courier::handle)
}
