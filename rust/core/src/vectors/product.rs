//! Products of matrices of machine numbers, by the crate `gemm` on the calling thread. Its roundings depend on the CPU.

/// A matrix within a slice. With the steps `[down, across]`, its entry `[i, j]` is at `i·down + j·across`.
type Strided<'a, T> = (&'a [T], [usize; 2]);

/// `target[i·stride + j] += Σ_k left[i,k]·right[k,j]`, for `i < rows`, `k < depth` and `j < columns`.
pub(crate) fn add_product<T: num_traits::One + 'static>(
    (target, stride): (&mut [T], usize),
    (left, left_steps): Strided<T>,
    (right, right_steps): Strided<T>,
    [rows, depth, columns]: [usize; 3],
) {
    if rows == 0 || depth == 0 || columns == 0 {
        return;
    }
    let last = |[down, across]: [usize; 2], rows: usize, columns: usize| (rows - 1) * down + (columns - 1) * across;
    assert!(columns <= stride && last([stride, 1], rows, columns) < target.len());
    assert!(last(left_steps, rows, depth) < left.len() && last(right_steps, depth, columns) < right.len());
    // SAFETY: by the assertions each matrix lies in its slice, and no two entries of the target share a place.
    #[rustfmt::skip]
    unsafe {
        gemm::gemm(
            rows, columns, depth,
            target.as_mut_ptr(), 1, stride as isize, true,
            left.as_ptr(), left_steps[1] as isize, left_steps[0] as isize,
            right.as_ptr(), right_steps[1] as isize, right_steps[0] as isize,
            T::one(), T::one(), false, false, false, gemm::Parallelism::None,
        )
    };
}
