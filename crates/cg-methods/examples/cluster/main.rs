//! A PDE energy on a grid whose rows are spread over MPI ranks, with halo exchange.
//!
//! ```text
//! E(u) = integral over the unit square of |grad u|^2/2 + u^4/4 - 100 (x + y^2) u,   u = 0 on the edge
//! ```
//!
//! ```sh
//! cargo build --release -p cg-methods --features mpi --example cluster
//! mpirun -n 4 target/release/examples/cluster 512      # the side of the grid
//! mpirun -n 4 target/release/examples/cluster check    # every method against its serial run
//! ```

mod check;
mod strip;

use std::error::Error;

use cg_methods::distributed::{Distributed, Mpi};
use cg_methods::{Method, RelativeTo, Solver, Stopping};
use mpi::Threading;
use mpi::traits::Communicator;

use crate::strip::Strip;

#[expect(clippy::print_stdout, reason = "the report is the example's result")]
fn main() -> Result<(), Box<dyn Error>> {
    // The solver shares long vectors among threads, though only this one calls MPI.
    let (universe, granted) =
        mpi::initialize_with_threading(Threading::Funneled).ok_or("MPI is already initialised")?;
    if granted < Threading::Funneled {
        return Err("this MPI library does not allow threads".into());
    }
    let world = universe.world();
    let argument = std::env::args().nth(1).unwrap_or("128".into());
    let result = if argument == "check" {
        format!(
            "{} methods agree with their serial runs",
            check::run(&world)
        )
    } else {
        let side: usize = argument.parse()?;
        if side < world.size() as usize {
            return Err("the grid needs a row for each rank".into());
        }
        let mut strip = Strip::new(&world, side);
        let mut u = Distributed::new(vec![0.0; strip.points().len()], Mpi::new(&world));
        let stopping = Stopping::new()
            .gradient(1e-8)
            .relative_to(RelativeTo::Start);
        let solver = Solver::new(Method::default()).stopping(stopping);
        solver.run(&mut strip, &mut u)?.to_string()
    };
    if world.rank() == 0 {
        println!("{} ranks: {result}", world.size());
    }
    Ok(())
}
