use std::io::{self, BufWriter, Write};

use super::LinearProgram;

impl LinearProgram {
    /// Writes the program in free MPS format, for other solvers. The file always minimises, so
    /// rewards change sign. Variable `y_S_A` is that of the state and the action at those positions.
    ///
    /// # Errors
    /// Those of `writer`.
    pub fn write_mps(&self, writer: impl Write) -> io::Result<()> {
        let (mut file, flat) = (BufWriter::new(writer), &self.flat);
        let named = |kind: &'static str, count: usize| (0..count).map(move |row| format!("{kind}_{row}"));
        let mut rows: Vec<String> =
            named("balance", flat.len()).chain(named("phase", self.phase_rows())).collect();
        let equalities = rows.len();
        rows.extend(named("limit", self.limits.len()));

        let objective = if self.sign < 0.0 { "cost" } else { "minus_reward" };
        writeln!(file, "NAME mdp\nROWS\n N {objective}")?;
        for (row, name) in rows.iter().enumerate() {
            writeln!(file, " {} {name}", if row < equalities { 'E' } else { 'L' })?;
        }
        writeln!(file, "COLUMNS")?;
        for state in 0..flat.len() {
            for (action, pair) in flat.pairs(state).enumerate() {
                writeln!(file, " y_{state}_{action} {objective} {:e}", 0.0 - flat.rewards[pair])?;
                for (row, coefficient) in self.column(state, pair) {
                    writeln!(file, " y_{state}_{action} {} {coefficient:e}", rows[row])?;
                }
            }
        }
        writeln!(file, "RHS")?;
        for (name, side) in rows.iter().zip(self.right_sides()).filter(|(_, side)| *side != 0.0) {
            writeln!(file, " rhs {name} {side:e}")?;
        }
        writeln!(file, "ENDATA")?;
        file.flush()
    }
}
