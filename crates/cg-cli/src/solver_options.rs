//! The options that choose a solver, shared by the commands that run one.

use anyhow::{Context, Result, bail, ensure};
use cg_bench::{Contender, FormulaError, FormulaRule};
use cg_methods::{FirstStep, LineSearch, Method};

use crate::option_value::count;

#[derive(clap::Args)]
#[command(next_help_heading = "Solver")]
pub struct SolverOptions {
    /// A method from `cg list methods`, with any parameters: 'mtthsls:lambda=0.5' [default: default; dk for images]
    #[arg(long, value_name = "M", conflicts_with = "beta")]
    method: Option<Method>,
    #[command(flatten)]
    formulas: Formulas,
    /// A search from `cg list line-searches`, with any parameters: 'strong-wolfe:sigma=0.01'
    /// [default: the method's own]
    #[arg(long, value_name = "L")]
    pub line_search: Option<LineSearch>,
    /// Stop after this many iterations
    #[arg(long, value_name = "K", value_parser = count::<u64>)]
    pub max_iterations: Option<u64>,
}

impl SolverOptions {
    /// The method or formula that was chosen, if any.
    pub fn contender(&self) -> Result<Option<Contender>> {
        ensure!(
            self.formulas.beta.len() <= 1,
            "only `cg bench` takes more than one --beta"
        );
        let typed = self.formulas.contenders()?.pop();
        Ok(typed.or(self.method.map(Contender::from)))
    }
}

/// The choices of a line search that papers seldom state.
#[derive(clap::Args)]
pub struct SearchOptions {
    /// A formula's first trial step: curvature, one, slope, length or decrease
    ///
    /// curvature assumes the curvature of the last step; one is 1; slope expects the same
    /// first-order change in f as in the last step (Shanno and Phua); length moves as far as the
    /// last step; decrease fits a parabola to the last fall in f.
    #[arg(long, value_name = "RULE", default_value = "curvature")]
    pub first_step: FirstStep,
    /// Evaluate the gradient only where the line search needs it, so that nf and ng can differ
    #[arg(long)]
    pub lazy_gradient: bool,
}

#[derive(clap::Args)]
pub struct Formulas {
    /// A method of your own, dn = -g + beta d: 'mine=max(0, gy/dy - yy*gd/dy^2)'
    ///
    /// The names are alpha; the inner products gg pp dd yy ss gp gy gd gs pd py ps dy sy, where p
    /// is the previous gradient, y = g - p and s = alpha d; and the catalogue's betas, such as PRP,
    /// DY and hsm_star. Functions include abs, sqrt, min, max, median and if(a < b, x, y).
    #[arg(long, value_name = "[NAME=]FORMULA", allow_hyphen_values = true)]
    beta: Vec<String>,
    /// Adds gamma y to the direction of the --beta with this name; it may use `beta`
    #[arg(long, value_name = "[NAME=]FORMULA", allow_hyphen_values = true)]
    #[arg(requires = "beta")]
    gamma: Vec<String>,
    /// Puts -theta g for -g in the direction of the --beta with this name; it may use `beta`
    #[arg(long, value_name = "[NAME=]FORMULA", allow_hyphen_values = true)]
    #[arg(requires = "beta")]
    theta: Vec<String>,
}

type AddTerm = fn(FormulaRule, &str) -> Result<FormulaRule, FormulaError>;

impl Formulas {
    pub fn contenders(&self) -> Result<Vec<Contender>> {
        let unnamed = self.beta.iter().filter(|beta| split_name(beta).0.is_none());
        ensure!(
            unnamed.count() <= 1,
            "with more than one --beta, write --beta 'NAME=FORMULA'"
        );
        let mut rules = Vec::new();
        for (name, formula) in self.beta.iter().map(|option| split_name(option)) {
            let rule = FormulaRule::new(formula).context("in --beta")?;
            rules.push((name.unwrap_or("custom"), rule));
        }
        add_terms(&mut rules, "--gamma", &self.gamma, FormulaRule::gamma)?;
        add_terms(&mut rules, "--theta", &self.theta, FormulaRule::theta)?;
        let named = rules
            .into_iter()
            .map(|(name, rule)| Ok(Contender::formula(name, rule)?));
        named.collect()
    }
}

fn add_terms(
    rules: &mut [(&str, FormulaRule)],
    option: &str,
    terms: &[String],
    add: AddTerm,
) -> Result<()> {
    let mut done = Vec::new();
    for (name, formula) in terms.iter().map(|term| split_name(term)) {
        let index = match name {
            None if rules.len() == 1 => 0,
            None => bail!("with more than one --beta, write {option} 'NAME=FORMULA'"),
            Some(name) => (rules
                .iter()
                .position(|rule| rule.0.eq_ignore_ascii_case(name)))
            .with_context(|| format!("{option} names {name:?}, but no --beta does"))?,
        };
        let (name, rule) = &mut rules[index];
        ensure!(
            !done.contains(&index),
            "{option} is given twice for {name:?}"
        );
        done.push(index);
        *rule = add(rule.clone(), formula).with_context(|| format!("in {option}"))?;
    }
    Ok(())
}

/// Splits at the last `=` outside brackets. Those inside belong to comparisons.
fn split_name(option: &str) -> (Option<&str>, &str) {
    let (mut depth, mut split) = (0_usize, (None, option));
    for (index, letter) in option.char_indices() {
        match letter {
            '(' => depth += 1,
            ')' => depth = depth.saturating_sub(1),
            // "a >= b" is a misplaced comparison, and not a formula called "a >".
            '=' if option[..index].ends_with(['<', '>']) && !option.starts_with('<') => {}
            '=' if depth == 0 => split = (Some(option[..index].trim()), &option[index + 1..]),
            _ => {}
        }
    }
    split
}
