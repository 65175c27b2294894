//! The little linear algebra that a handful of variables needs.

pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// The rows of the lower Cholesky factor, or `None` if the matrix is not positive definite.
pub fn cholesky(matrix: &[Vec<f64>]) -> Option<Vec<Vec<f64>>> {
    let mut factor: Vec<Vec<f64>> = Vec::new();
    for (i, source) in matrix.iter().enumerate() {
        let mut row = Vec::with_capacity(i + 1);
        for (j, above) in factor.iter().enumerate() {
            row.push((source[j] - dot(&row, above)) / above[j]);
        }
        let pivot = source[i] - dot(&row, &row);
        if pivot <= 1e-12 {
            return None;
        }
        row.push(pivot.sqrt());
        factor.push(row);
    }
    Some(factor)
}

/// The polynomial through `points`, at `x`.
pub fn interpolate(points: &[(f64, f64)], x: f64) -> f64 {
    let basis = |i: usize| -> f64 {
        let others = points.iter().enumerate().filter(|&(j, _)| j != i);
        others.map(|(_, other)| (x - other.0) / (points[i].0 - other.0)).product()
    };
    points.iter().enumerate().map(|(i, point)| point.1 * basis(i)).sum()
}
