/// The numbers in one vector register.
pub(super) const LANES: usize = 4;

/// Numbers by chain state and column. Each row is padded to whole vectors, and aligned so that no
/// vector straddles two cache lines.
#[derive(Clone, Debug, Default)]
pub(super) struct Block<T> {
    columns: usize,
    buffer: Vec<T>,
    offset: usize,
}

impl<T: Copy + Default> Block<T> {
    pub fn zeros(rows: usize, columns: usize) -> Self {
        let mut block = Self { columns, buffer: Vec::new(), offset: 0 };
        block.reshape(rows, columns);
        block
    }

    /// Changes the shape, and leaves the contents arbitrary.
    pub fn reshape(&mut self, rows: usize, columns: usize) {
        self.columns = columns;
        let cells = rows * self.stride();
        self.buffer.reserve_exact((cells + LANES).saturating_sub(self.buffer.len()));
        self.offset = self.buffer.as_ptr().align_offset(LANES * size_of::<T>()) % LANES;
        self.buffer.resize(self.offset + cells, T::default());
    }

    #[inline(always)]
    pub fn stride(&self) -> usize {
        self.columns.next_multiple_of(LANES)
    }

    /// All rows end to end, padding included.
    #[inline(always)]
    pub fn cells(&self) -> &[T] {
        &self.buffer[self.offset..]
    }

    #[inline(always)]
    pub fn cells_mut(&mut self) -> &mut [T] {
        &mut self.buffer[self.offset..]
    }

    pub fn row(&self, row: usize) -> &[T] {
        &self.cells()[row * self.stride()..][..self.columns]
    }

    pub fn row_mut(&mut self, row: usize) -> &mut [T] {
        let first = self.offset + row * self.stride();
        &mut self.buffer[first..][..self.columns]
    }

    #[inline(always)]
    pub fn rows(&self) -> impl Iterator<Item = &[T]> {
        self.cells().chunks_exact(self.stride()).map(|row| &row[..self.columns])
    }

    #[inline(always)]
    pub fn rows_mut(&mut self) -> impl Iterator<Item = &mut [T]> {
        let (stride, columns) = (self.stride(), self.columns);
        self.cells_mut().chunks_exact_mut(stride).map(move |row| &mut row[..columns])
    }
}
