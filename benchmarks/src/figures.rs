//! Averages, and how figures are written.

pub fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

pub fn geometric_mean(values: &[f64]) -> f64 {
    mean(&values.iter().map(|value| value.ln()).collect::<Vec<_>>()).exp()
}

/// With three significant digits, or all those before the point.
pub fn number(value: f64) -> String {
    // What rounds up to the next power of ten has that power's decimals.
    let decimals = if value > 0.0 { 2.0 - (value / 0.9995).log10().floor() } else { 0.0 };
    format!("{value:.*}", decimals.max(0.0) as usize)
}

pub fn time(seconds: f64) -> String {
    match seconds < 1.0 {
        true => format!("{} ms", number(seconds * 1e3)),
        false => format!("{} s", number(seconds)),
    }
}

pub fn memory(bytes: u64) -> String {
    format!("{} MiB", bytes.div_ceil(1 << 20))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn figures_keep_three_digits() {
        assert_eq!([0.0, 0.01234, 0.9999, 12345.6].map(number), ["0", "0.0123", "1.00", "12346"]);
        assert_eq!([0.0421, 61.27].map(time), ["42.1 ms", "61.3 s"]);
        assert_eq!(number(geometric_mean(&[2.0, 8.0])), "4.00");
        assert_eq!(number(mean(&[2.0, 8.0])), "5.00");
    }
}
