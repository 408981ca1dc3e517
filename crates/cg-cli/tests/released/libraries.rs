//! A user's program on the five libraries. `.ci/api` checks that no item is gone; this also checks
//! what that tool cannot see: the types of arguments and results, inference, and behaviour.

use std::convert::Infallible;
use std::error::Error;
use std::ops::ControlFlow;
use std::path::Path;
use std::time::Duration;

use cg_bench::{
    Comparison, Contender, FormulaFunction, FormulaRule, Metric, Missing, Protocol, Record,
    ResultFile, Scale, Shard, Sweep, Trace, input,
};
use cg_imaging::files::{self, Cause, Format, ImageFile, Loss, Reader};
use cg_imaging::{
    Channels, Detector, Image, Mask, Model, Noise, Outliers, Range, Restoration, Restorer, Steered,
    TwoPhase, metrics,
};
use cg_methods::distributed::{Distributed, Group};
use cg_methods::preconditioner::{self, Diagonal};
use cg_methods::{
    Direction, GradientCheck, Iteration, LineSearch, Method, Norm, Objective, Provenance,
    QuasiNewton, RelativeTo, Report, Restart, RestartPolicy, Rule, Solver, Status, Step, Stopping,
    Vector, catalogue, objective,
};

type Checked = Result<(), Box<dyn Error>>;

/// The sum of i (x_i - 1)^2, whose minimiser is all ones.
fn bowl(x: &[f64], gradient: &mut [f64]) -> f64 {
    let term = |(weight, (x, slope)): (i32, (&f64, &mut f64))| {
        *slope = 2.0 * f64::from(weight) * (x - 1.0);
        0.5 * *slope * (x - 1.0)
    };
    (1..).zip(x.iter().zip(gradient)).map(term).sum()
}

#[track_caller]
fn assert_at_minimum(report: Report, x: &[f64]) {
    assert!(report.converged(), "{report}");
    assert!(x.iter().all(|x| (x - 1.0).abs() < 1e-4), "{x:?}");
}

/// Each of these implements just the methods that its trait required.
struct Bowl;
struct LiuStorey;
struct Pair(f64, f64);
struct Alone;

impl Objective for Bowl {
    type Error = Infallible;

    fn value_and_gradient(&mut self, x: &[f64], gradient: &mut [f64]) -> Result<f64, Infallible> {
        Ok(bowl(x, gradient))
    }
}

impl Rule for LiuStorey {
    fn direction(&self, step: &Step) -> Direction {
        Direction::two_term(step.gy / -step.pd)
    }
}

impl Vector for Pair {
    type Scalar = f64;

    fn visit_entries(&mut self, mut visit: impl FnMut(&mut f64)) {
        visit(&mut self.0);
        visit(&mut self.1);
    }
}

impl Group for Alone {
    fn combine(&self, _: &mut [f64], _: &mut [f64]) {}
}

#[test]
fn a_closure_is_minimised_in_either_precision() -> Checked {
    let mut x = vec![3.0; 4];
    assert_at_minimum(cg_methods::minimize(bowl, &mut x)?, &x);

    let mut x = [3.0_f32];
    let report: Report<f32> = cg_methods::minimize(
        |x, g| {
            g[0] = 2.0 * x[0];
            x[0] * x[0]
        },
        &mut x,
    )?;
    assert!(report.converged() && report.value < 1e-6);
    Ok(())
}

#[test]
fn a_solver_takes_the_users_own_types() -> Checked {
    let mut pair = Pair(3.0, -2.0);
    let report = Solver::new(LiuStorey).run(&mut Bowl, &mut pair)?;
    assert_at_minimum(report, &[pair.0, pair.1]);

    let rule: &dyn Rule = &LiuStorey;
    let erased: &mut dyn Objective<Error = Infallible> = &mut Bowl;
    let mut shared = Distributed::new(vec![3.0; 4], &Alone);
    assert_at_minimum(Solver::new(rule).run(erased, &mut shared)?, shared.part());

    let solver = Solver::new(|s: &Step| Direction::three_term(s.gy / s.pp, -s.gd / s.pp));
    let mut scaled = objective::preconditioned(Bowl, Diagonal::new([2.0, 4.0])?);
    let mut x = [3.0; 2];
    assert_at_minimum(solver.run(&mut scaled, &mut x)?, &x);
    let identity = preconditioner::from_fn(|g: &[f64], z: &mut [f64]| z.copy_from_slice(g));
    let mut plain = objective::preconditioned(objective::from_fn(bowl), identity);
    let mut x = [3.0; 2];
    assert_at_minimum(solver.run(&mut plain, &mut x)?, &x);

    let mut failing = objective::try_from_fn(|_: &[f64], _: &mut [f64]| Err("no licence"));
    let failure = solver.run(&mut failing, &mut x);
    assert!(matches!(failure, Err(cg_methods::Error::Objective { .. })));
    Ok(())
}

#[test]
fn options_are_constants_and_a_callback_stops_a_run() -> Checked {
    const SEARCH: LineSearch = LineSearch::strong_wolfe(1e-4, 0.1)
        .epsilon(1e-10)
        .max_step(1e10)
        .max_trials(30);
    const STOPPING: Stopping = Stopping::new()
        .gradient(1e-9)
        .norm(Norm::Euclidean)
        .relative_to(RelativeTo::Start)
        .value_change(1e-30)
        .max_iterations(100)
        .max_evaluations(1000)
        .time_limit(Duration::from_secs(3600));
    fn is_plain_data<T: Copy + Send + Sync + PartialEq + std::fmt::Debug>(_: T) {}
    fn is_shareable<T: Clone + Send + Sync + std::fmt::Debug>(_: &T) {}

    let solver: Solver<Method> = Solver::new(catalogue::MTTHSLS.with("lambda", 0.5)?)
        .line_search(SEARCH)
        .stopping(STOPPING);
    solver.validate()?;
    is_shareable(&solver);
    let mut trace = Trace::default();
    let report = solver.run_with(&mut Bowl, &mut [3.0; 9], |iteration: &Iteration| {
        trace.record(iteration);
        assert_eq!(iteration.value, bowl(iteration.x, &mut [0.0; 9]));
        match iteration.index {
            2 => ControlFlow::Break(()),
            _ => ControlFlow::Continue(()),
        }
    })?;
    is_plain_data((SEARCH, STOPPING, report, RestartPolicy::POWELL));
    assert_eq!((report.status, report.iterations), (Status::Stopped, 2_u64));
    assert_eq!(report.restarts.count(Restart::Uphill), 0_u64);
    assert_eq!(trace.table().rows().len(), 3);
    assert!(trace.chart().title("A run").to_svg().contains("A run"));
    Ok(())
}

#[test]
fn a_run_is_driven_by_steps_or_by_questions() -> Checked {
    let solver = Solver::new(Method::default());
    let mut run = solver.clone().start(vec![3.0; 4])?;
    while run.step(&mut Bowl)?.is_some() {}
    let (by_steps, x): (Report, Vec<f64>) = run.finish();
    assert_at_minimum(by_steps, &x);

    let mut run = solver.start(vec![3.0; 4])?;
    while let Some(mut question) = run.ask()? {
        let (x, gradient) = question.point_and_gradient();
        let value = bowl(x, gradient);
        question.tell(value);
    }
    assert_eq!(run.finish(), (by_steps, x));
    Ok(())
}

#[test]
fn the_parts_work_alone() -> Checked {
    let step = Step::from_vectors(0.5, &[1.0, 0.0], &[2.0, 0.0], &[-2.0, 0.0]).ok_or("lengths")?;
    let method: Method = "FR".parse()?;
    assert_eq!(method.direction(&step), Direction::new(-1.0, 0.25, 0.0));
    assert_eq!((step.ss(), step.sy(), step.gs()), (1.0, 1.0, -1.0));
    assert_eq!(Method::parse_list("fr,hz")?, [method, catalogue::HZ]);
    assert_eq!(catalogue::MZZ.provenance(), Provenance::Reconstructed);
    assert_eq!(QuasiNewton::new(3).pairs(), 3_usize);

    let search: LineSearch = "exact".parse()?;
    let outcome = search.search(|a| ((a - 2.0) * (a - 2.0), 2.0 * (a - 2.0)), 1.0)?;
    assert!(outcome.accepted && (outcome.point.step - 2.0).abs() < 1e-9);

    let check = GradientCheck::new().tolerance(1e-6).max_mismatches(3);
    assert!(check.by_direction(&mut Bowl, &[3.0, 2.0])?.passed());
    let mut wrong = objective::from_fn(|x: &[f64], g: &mut [f64]| 2.0 * bowl(x, g));
    let mismatch = check.by_component(&mut wrong, &[3.0])?.mismatches[0];
    assert!(mismatch.given == 4.0 && (mismatch.estimated - 8.0).abs() < 1e-4);
    Ok(())
}

#[test]
fn a_test_problem_is_an_objective() -> Checked {
    let problem: &'static cg_problems::Problem = cg_problems::problem("sum-squares")?;
    assert!(problem.sizes().admits(problem.default_size()));
    let instance = problem.instance(3)?.with_start(&[2.0])?;
    assert_eq!(instance.start_pattern(), Some(&[2.0][..]));
    let (mut evaluator, mut gradient): (cg_problems::Evaluator, _) =
        (instance.objective(), [0.0; 3]);
    let Ok(value) = evaluator.value_and_gradient(&instance.start(), &mut gradient);
    assert_eq!((value, gradient), (24.0, [4.0, 8.0, 12.0]));
    let minimum = instance.minimum().ok_or("no minimum")?;
    assert!(minimum.value() == 0.0 && minimum.is_global());
    assert_eq!(cg_problems::suite("souli")?.instances().len(), 100);
    Ok(())
}

#[test]
fn a_sweep_is_written_resumed_and_profiled() -> Checked {
    let typed = FormulaRule::new("PRP")?.gamma("-gd/pp")?.theta("1")?;
    let contenders: Vec<Contender> = vec![
        Contender::formula("typed", typed)?,
        Contender::new("mine", "gy/-pd", LiuStorey)?,
        catalogue::HZ.into(),
    ];
    let protocol = Protocol::named("duhok")?
        .line_search(LineSearch::strong_wolfe(1e-4, 0.2))
        .gradient(1e-5)
        .norm(Norm::Max)
        .relative_to(RelativeTo::OnePlusValue)
        .max_iterations(500)
        .max_evaluations(5000);
    let _: Solver<Contender> = protocol.solver(&contenders[0]);
    let instances = input::instances(b"problem,n\nhager,4\nraydan-1,6\n")?;
    let sweep = Sweep::new(instances, contenders, protocol)?.shard(Shard::new(1, 1)?);
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("results.csv");
    ResultFile::open(&path, &sweep)?.complete(|_: &Record| ())?;
    assert_eq!(ResultFile::open(&path, &sweep)?.finished().len(), 6);

    let mut records = input::results(&std::fs::read(&path)?, &path)?.records;
    records.extend(sweep.run()?);
    records.push(Record::new("hager", "peer", false));
    let comparison = Comparison::new(records, Missing::Fail)?.select(&["hz", "peer"])?;
    let profile = comparison.profile("nf+3ng".parse::<Metric>()?)?;
    let shares: Vec<f64> = profile.curves().iter().map(|c| c.share(1.0)).collect();
    assert_eq!(shares, [1.0, 0.0]);
    assert!(profile.summary().to_latex().contains("peer"));
    assert_eq!(profile.points().to_csv(), "tau,hz,peer\n1,1,0\n");
    assert!(
        profile
            .chart(Scale::Log2, Some(4.0))
            .to_svg()
            .contains("hz")
    );

    let mut function: FormulaFunction = "(x - 1)^2 + 3*(y - 1)^2".parse()?;
    let mut x = input::numbers(b"3\n-2\n")?;
    assert_at_minimum(Solver::new(catalogue::DK).run(&mut function, &mut x)?, &x);
    Ok(())
}

fn ramp() -> Result<Image, cg_imaging::Error> {
    let samples = (0..32 * 32).map(|i| (40 + 3 * (i % 32) + 2 * (i / 32)) as u8);
    Image::new(32, 32, Channels::Grey, samples.collect())
}

#[test]
fn an_image_is_restored_by_each_model_and_detector() -> Checked {
    let clean = ramp()?.with_range(Range::new(0.0, 255.0)?)?;
    let noise = Noise::salt_and_pepper(0.1).salt_share(0.5).seed(1);
    let noisy = noise.apply(&clean)?;
    let two_phase = TwoPhase::new().alpha(100.0).window(9);
    for restorer in [
        Restorer::new(),
        Restorer::new().detector(Detector::Extremes),
        Restorer::new().detector(Outliers::new().threshold(1.0).spot_size(3)),
        Restorer::new().model(Steered::new().rounds(2)),
        (Restorer::new().model(two_phase).rule(LiuStorey))
            .line_search(LineSearch::default())
            .stopping(Model::TwoPhase(two_phase).stopping()),
    ] {
        let Restoration { image, mask, .. } = restorer.restore(&noisy)?;
        assert!(metrics::psnr(&clean, &image)? > 35.0, "{restorer:?}");
        let mask = Mask::from_image(&mask.to_image());
        let masked = restorer.detector(Detector::None);
        let replaced: usize = masked.restore_masked(&noisy, &mask)?.replaced_samples;
        assert_eq!(replaced, mask.count());
    }

    let mut problem = two_phase.problem::<f64>(&noisy)?;
    let mut u: Vec<f64> = problem.start();
    let solver = Solver::new(catalogue::CR).stopping(Stopping::new().gradient(1e-4));
    let report = solver.run(&mut problem, &mut u)?;
    assert!(report.converged() && u.len() > problem.candidates());
    assert!(metrics::ssim(&clean, &problem.image(&u)?)? > 0.99);
    assert_eq!(metrics::Comparison::new(&clean, &clean)?.mse(), 0.0);
    Ok(())
}

#[test]
fn an_image_goes_through_a_file() -> Checked {
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("ramp.tiff");
    let file = ImageFile::from(ramp()?);
    let losses: Vec<Loss> = file.write(&path)?;
    assert!(losses.is_empty());
    assert_eq!(files::read(&path)?.upright().into_image(), ramp()?);

    let (bytes, _) = file.encode(Format::Png)?;
    let decoded = Reader::new().decode(&bytes)?;
    assert_eq!(decoded.format(), Format::from_extension(Path::new("a.png")));
    assert_eq!(decoded.image().samples::<u8>(), ramp()?.samples::<u8>());
    let refused = Reader::new().max_pixels(10).decode(&bytes);
    assert!(matches!(refused, Err(Cause::TooLarge { .. })));
    Ok(())
}
