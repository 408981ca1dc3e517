//! One of NIST's Statistical Reference Datasets for nonlinear regression, read from its `.dat` file.

use anyhow::{Context, Result, ensure};
use cg_bench::FormulaFunction;
use cg_methods::Objective;

pub struct Regression {
    /// The model minus the response. Its variables are the parameters, the predictors and y.
    residual: FormulaFunction,
    /// For each observation, the predictors and then y.
    observations: Vec<Vec<f64>>,
    pub starts: [Vec<f64>; 2],
    pub certified: Vec<f64>,
}

fn numbers(text: &str) -> Result<Vec<f64>> {
    let number = |word: &str| {
        word.parse()
            .with_context(|| format!("'{word}' is not a number"))
    };
    text.split_whitespace().map(number).collect()
}

/// The residual of the equation `y = model + e`, which may take several lines.
fn residual(text: &str) -> Result<FormulaFunction> {
    let (_, section) = text
        .split_once("\nModel:")
        .context("no line starts with 'Model:'")?;
    let mut lines = section
        .lines()
        .map(|line| line.split_whitespace().collect::<String>());
    let mut equation = lines
        .find(|line| line.starts_with("y=") || line.starts_with("log[y]="))
        .context("the model has no equation for y or log[y]")?;
    while !equation.ends_with("+e") {
        equation += &lines.next().context("the model does not end in '+ e'")?;
    }
    let equation = equation
        .replace('[', "(")
        .replace(']', ")")
        .replace("**", "^");
    let (response, model) = equation
        .trim_end_matches("+e")
        .split_once('=')
        .unwrap_or_default();
    Ok(format!("{}-{response}", model.replace("arctan", "atan")).parse()?)
}

impl Regression {
    pub fn parse(text: &str) -> Result<Self> {
        ensure!(
            !text.contains('\0'),
            "it is UTF-16 or not text: save it as UTF-8"
        );
        let text = &text.replace("\r\n", "\n").replace('\r', "\n");
        let residual = residual(text)?;
        let (heading, data) = text
            .rsplit_once("\nData:")
            .context("no line starts with 'Data:'")?;
        let mut columns = [Vec::new(), Vec::new(), Vec::new()];
        for (name, values) in heading.lines().filter_map(|line| line.split_once('=')) {
            if name.trim() == format!("b{}", columns[0].len() + 1) {
                let values = numbers(values)?;
                ensure!(
                    values.len() >= 3,
                    "{} needs two starts and a certified value",
                    name.trim()
                );
                columns
                    .iter_mut()
                    .zip(values)
                    .for_each(|(column, value)| column.push(value));
            }
        }
        let [first, second, certified] = columns;

        let mut observations = Vec::new();
        for line in data.lines().skip(1).filter(|line| !line.trim().is_empty()) {
            let mut observation = numbers(line)?;
            ensure!(
                certified.len() + observation.len() == residual.variables().len(),
                "{} parameters and the row '{}' do not match the model's variables {}",
                certified.len(),
                line.trim(),
                residual.variables().join(", ")
            );
            observation.rotate_left(1);
            observations.push(observation);
        }
        // A file that was cut short would make every fit look wrong.
        let stated = heading.split_once("Number of Observations:");
        let stated = stated.and_then(|(_, rest)| rest.split_whitespace().next()?.parse().ok());
        let stated: usize = stated.context("the number of observations is not stated")?;
        let found = observations.len();
        ensure!(
            found == stated,
            "it states {stated} observations, but has {found}"
        );
        Ok(Self {
            residual,
            observations,
            starts: [first, second],
            certified,
        })
    }

    /// Returns the residual sum of squares, and writes its gradient.
    pub fn sum_of_squares(&mut self, parameters: &[f64], gradient: &mut [f64]) -> f64 {
        let mut point = parameters.to_vec();
        let mut slopes = vec![0.0; self.residual.variables().len()];
        gradient.fill(0.0);
        let mut sum = 0.0;
        for observation in &self.observations {
            point.truncate(parameters.len());
            point.extend(observation);
            let Ok(residual) = self.residual.value_and_gradient(&point, &mut slopes);
            sum += residual * residual;
            gradient
                .iter_mut()
                .zip(&slopes)
                .for_each(|(g, slope)| *g += 2.0 * residual * slope);
        }
        sum
    }

    /// Whether every parameter is within 1e-4, relative, of its certified value. Order and signs
    /// are ignored, since several models are symmetric in them.
    pub fn is_right(&self, parameters: &[f64]) -> bool {
        let [found, certified] = [parameters, &self.certified].map(|values| {
            let mut sizes: Vec<f64> = values.iter().map(|value| value.abs()).collect();
            sizes.sort_by(f64::total_cmp);
            sizes
        });
        found
            .iter()
            .zip(certified)
            .all(|(found, exact)| (found - exact).abs() <= 1e-4 * exact)
    }
}

#[cfg(test)]
mod tests {
    use super::Regression;

    /// A made-up file in NIST's layout, with ln y = 3 x^2 - 1.
    const FILE: &str = "Data: 1 Response (y = size)
Model:  2 Parameters (b1 and b2)
        log[y] = b1*x**2
                 - b2  +  e
  b1 =  1   4    3.0E+00  1E-3
  b2 =  2   0.5  1.0E+00  1E-3
Number of Observations:  2
Data:  y   x
   0.36787944117144233E0  0
   7.38905609893065E0     1
";

    #[test]
    fn a_file_gives_its_sum_of_squares_starts_and_answer() {
        let mut regression = Regression::parse(&FILE.replace('\n', "\r\n")).unwrap();
        assert_eq!(regression.starts, [[1.0, 2.0], [4.0, 0.5]]);
        // The residuals at the first start are -1 and -3.
        let mut gradient = [f64::NAN; 2];
        let sum = regression.sum_of_squares(&[1.0, 2.0], &mut gradient);
        for (found, expected) in [(sum, 10.0), (gradient[0], -6.0), (gradient[1], 8.0)] {
            assert!((found - expected).abs() < 1e-12, "{found}");
        }
        assert!(regression.is_right(&[3.0002, 1.0]) && !regression.is_right(&[3.0, 1.0002]));
        assert!(!regression.is_right(&[3.0, f64::NAN]));
    }

    #[test]
    fn a_damaged_file_is_refused_with_the_cause() {
        for (part, replacement, cause) in [
            ("  +  e", "", "does not end in '+ e'"),
            ("D", "D\0", "UTF-16"),
            ("0.5", "half", "'half' is not a number"),
            ("E0     1", "E0", "do not match"),
            ("ions:  2", "ions:  3", "states 3 observations, but has 2"),
        ] {
            let error = Regression::parse(&FILE.replace(part, replacement))
                .err()
                .unwrap();
            assert!(error.to_string().contains(cause), "{error}");
        }
    }
}
