using System.Numerics;
using Ridgeline.Control.Systems;
using Ridgeline.Numerics;

namespace Ridgeline.Control.Measures;

/// <summary>
/// The largest singular value of a matrix, and its vectors. For a small matrix M*M is squared until it has rank one,
/// which is several times quicker than a decomposition, and copes as well with values that all but coincide.
/// </summary>
internal sealed class TopSingular(int rows, int columns)
{
    private const int MostColumnsForSquaring = 8;
    private const int MostSquarings = 48;

    // The last squaring takes what is left of the other values from this share down to rounding.
    private const double NearlyRankOne = 1e-8;

    private readonly SmallSvd? _svd =
        columns > MostColumnsForSquaring ? new(rows, columns, LinearAlgebra.Create()) : null;
    private Complex[] _power = new Complex[columns * columns];
    private Complex[] _square = new Complex[columns * columns];

    public Complex[] Left { get; } = new Complex[rows];

    public Complex[] Right { get; } = new Complex[columns];

    /// <summary>The value for a matrix given column after column, which may be overwritten; infinity if it is not finite.</summary>
    public double Of(Span<Complex> matrix)
    {
        double size = Kernels.MaxAbs(Kernels.Parts(matrix));
        if (!double.IsFinite(size))
            return double.PositiveInfinity;
        if (_svd is not null)
            return Decompose(_svd, matrix);
        if (!double.IsNormal(size))
        {
            Array.Clear(Left);
            Array.Clear(Right);
            return 0;
        }
        Kernels.Scale(1 / size, Kernels.Parts(matrix));
        var view = new ComplexView(matrix, rows);
        FindRight(view);
        Array.Clear(Left);
        for (int j = 0; j < columns; j++)
            Kernels.AddScaled(Right[j], view.Column(j), Left);
        double length = Kernels.Norm(Kernels.Parts(Left));
        Kernels.Scale(1 / length, Kernels.Parts(Left));
        return size * length;
    }

    // Writes X*X over its trace, and returns that trace.
    private double WriteGram(ComplexView source, Span<Complex> destination)
    {
        var gram = new ComplexView(destination, columns);
        double trace = 0;
        for (int j = 0; j < columns; j++)
        {
            for (int i = 0; i <= j; i++)
            {
                gram[i, j] = Kernels.Dot(source.Column(i), source.Column(j));
                gram[j, i] = Complex.Conjugate(gram[i, j]);
            }
            trace += gram[j, j].Real;
        }
        Kernels.Scale(1 / trace, Kernels.Parts(destination));
        return trace;
    }

    private void FindRight(ComplexView matrix)
    {
        WriteGram(matrix, _power);
        for (int k = 0; k < MostSquarings; k++)
        {
            double purity = WriteGram(new ComplexView(_power, columns), _square);
            (_power, _square) = (_square, _power);
            if (purity > 1 - NearlyRankOne)
                break;
        }
        var power = new ComplexView(_power, columns);
        int largest = 0;
        for (int j = 1; j < columns; j++)
        {
            if (power[j, j].Real > power[largest, largest].Real)
                largest = j;
        }
        power.Column(largest).CopyTo(Right);
        Kernels.Normalize(Right);
    }

    private double Decompose(SmallSvd svd, Span<Complex> matrix)
    {
        if (!svd.TryDecompose(matrix))
            return double.PositiveInfinity;
        svd.Left(0).CopyTo(Left);
        svd.Right(0).CopyTo(Right);
        return svd.Values[0];
    }
}
