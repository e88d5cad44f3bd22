using System.Numerics;
using Ridgeline.Control.Systems;

namespace Ridgeline.Control.Measures;

/// <summary>
/// The largest gain of a goal's own signals at one frequency, under dynamics of gain 1: the level at which the structured
/// singular value is 1, once the goal's rows are divided by it (Fan and Tits, 1992). That value's logarithm is convex in
/// the level's, so Newton's method rises to the level from below.
/// </summary>
internal sealed class WorstGain(BlockStructure structure) : IMatrixGain
{
    private const int MostSteps = 40;
    private const double Settled = 1e-11;

    // If the goal's rows have less than this share in the value, the dynamics alone bring it to 1.
    private const double LeastShare = 1e-12;
    private const double LongestStep = 12;

    // A gain that is zero without the dynamics begins at this share of its rows' size.
    private const double LeastStart = 1e-9;

    private readonly ScaledGain _scaled = structure.CreateGain();
    private readonly int _rows = structure.RowBlocks.Length;
    private readonly Complex[] _matrix = new Complex[structure.RowBlocks.Length * structure.ColumnBlocks.Length];
    private readonly Complex[] _divided = new Complex[structure.RowBlocks.Length * structure.ColumnBlocks.Length];
    private double _level;

    public bool IsPlain => false;

    public double Of(Span<Complex> matrix, double ofInterest = 0)
    {
        matrix.CopyTo(_matrix);
        _level = Math.Max(ofInterest, LeastLevel());
        for (int k = 0; k < MostSteps && _level > 0; k++)
        {
            double excess = Math.Log(MeasureDivided(ofInterest: k == 0 && _level == ofInterest ? 1 : 0));
            if (excess <= Settled)
                return _level;
            double share = _scaled.ShareOfFirstRows(structure.Outputs);
            if (!(share > LeastShare))
                break;
            _level *= Math.Exp(Math.Min(excess / share, LongestStep));
        }
        return _level == 0 ? 0 : double.PositiveInfinity;
    }

    public void FillFactors(Span<Complex> factors)
    {
        factors.Clear();
        if (_level == 0)
            return;
        _scaled.FillFactors(factors);
        double share = _scaled.ShareOfFirstRows(structure.Outputs);
        for (int k = 0; k < factors.Length; k++)
            factors[k] *= (k % _rows < structure.Outputs ? 1 : _level) / share;
    }

    // No entry of the goal's own corner passes the gain.
    private double LeastLevel()
    {
        var matrix = new ComplexView(_matrix, _rows);
        double least = 0;
        for (int j = 0; j < _matrix.Length / _rows; j++)
        {
            for (int i = 0; i < structure.Outputs; i++)
                least = Math.Max(least, Complex.Abs(matrix[i, j]) * (j < structure.Inputs ? 1 : LeastStart));
        }
        return least;
    }

    private double MeasureDivided(double ofInterest)
    {
        for (int k = 0; k < _matrix.Length; k++)
            _divided[k] = k % _rows < structure.Outputs ? _matrix[k] / _level : _matrix[k];
        return _scaled.Of(_divided, ofInterest);
    }
}
