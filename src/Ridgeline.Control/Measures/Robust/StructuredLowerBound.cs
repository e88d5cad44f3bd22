using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using Vector = MathNet.Numerics.LinearAlgebra.Vector<System.Numerics.Complex>;

namespace Ridgeline.Control.Measures;

/// <summary>
/// A lower bound on the structured singular value of M: the spectral radius of QM for any Q of the structure whose blocks
/// have gain 1. The power method of Packard, Fan and Doyle (1988) finds a good Q, from the singular vectors of the upper bound.
/// </summary>
internal static class StructuredLowerBound
{
    private const int Iterations = 60;

    /// <param name="entries">M, column after column.</param>
    /// <param name="structure">Its structure. Uses of one block of dynamics get one Q.</param>
    public static double Of(Complex[] entries, BlockStructure structure)
    {
        int[] rows = structure.RowBlocks;
        int[] columns = structure.ColumnBlocks;
        ScaledGain upper = structure.CreateGain();
        if (!double.IsFinite(upper.Of(entries)))
            return 0;
        var matrix = Matrix<Complex>.Build.Dense(rows.Length, columns.Length, (i, j) =>
            entries[j * rows.Length + i] * upper.Ratio(i, j)
        );

        // Where the top singular value is double, no single vector of it need be balanced, so their mixtures are tried too.
        Matrix<Complex> right = matrix.Svd().VT.ConjugateTranspose();
        Vector first = right.Column(0);
        Vector second = right.Column(Math.Min(1, columns.Length - 1));
        Vector[] starts = [first, first + second, first + Complex.ImaginaryOne * second];
        return starts.Max(start => Iterate(matrix, start, structure));
    }

    private static double Iterate(Matrix<Complex> matrix, Vector input, BlockStructure structure)
    {
        int[] rows = structure.RowBlocks;
        int[] columns = structure.ColumnBlocks;
        Vector back = input;
        double best = 0;
        for (int k = 0; k < Iterations; k++)
        {
            Vector output = (matrix * input).Normalize(2);
            back = matrix.ConjugateTransposeThisAndMultiply(WithLengths(output, rows, back, columns)).Normalize(2);
            input = WithLengths(back, columns, output, rows);
            Matrix<Complex> loop =
                Perturbation(WithLengths(back, columns, null, []), WithLengths(output, rows, null, []), structure)
                * matrix;
            if (!loop.ForAll(Complex.IsFinite))
                break;
            best = Math.Max(best, SpectralRadius(loop));
        }
        return best;
    }

    // The real form [Re -Im; Im Re] has the same eigenvalues, and their conjugates.
    private static double SpectralRadius(Matrix<Complex> matrix)
    {
        Matrix<double> real = matrix.Real().Append(-matrix.Imaginary()).Stack(matrix.Imaginary().Append(matrix.Real()));
        return Systems.Spectrum.Of(real).Values.ToArray().Max(Complex.Abs);
    }

    private static Matrix<Complex> Perturbation(Vector to, Vector from, BlockStructure structure)
    {
        int[] rows = structure.RowBlocks;
        int[] columns = structure.ColumnBlocks;
        List<string?> names = [.. structure.Names];
        return Matrix<Complex>.Build.Dense(columns.Length, rows.Length, (j, i) =>
            columns[j] == rows[i] ? to[InFirstUse(j, columns)] * Complex.Conjugate(from[InFirstUse(i, rows)]) : 0
        );

        int InFirstUse(int place, int[] blocks) =>
            place - Array.IndexOf(blocks, blocks[place]) + Array.IndexOf(blocks, names.IndexOf(names[blocks[place]]));
    }

    // Each block of the vector gets the length that the model's has, or else 1.
    private static Vector WithLengths(Vector vector, int[] blocks, Vector? model, int[] modelBlocks) =>
        vector.MapIndexed(
            (place, entry) =>
            {
                double wanted = model is null ? 1 : Length(model, modelBlocks, blocks[place]);
                return entry == 0 ? 0 : entry * wanted / Length(vector, blocks, blocks[place]);
            }
        );

    private static double Length(Vector vector, int[] blocks, int block) =>
        Math.Sqrt(vector.Where((_, place) => blocks[place] == block).Sum(Numerics.Kernels.SquaredModulus));
}
