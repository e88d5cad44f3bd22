using System.Numerics;
using Ridgeline.Control.Systems;
using Ridgeline.Numerics;

namespace Ridgeline.Control.Measures;

/// <summary>A gain of a transfer matrix at one frequency.</summary>
internal interface IMatrixGain
{
    /// <summary>Whether it is the largest singular value.</summary>
    bool IsPlain { get; }

    /// <summary>The gain of a matrix, given column after column. One below <paramref name="ofInterest"/> may come out higher, but not above that.</summary>
    double Of(Span<Complex> matrix, double ofInterest = 0);

    /// <summary>Writes factors such that the last gain changes by the sum of Re(factor times the change of its entry).</summary>
    void FillFactors(Span<Complex> factors);
}

/// <summary>
/// The least largest singular value of D M inv(D), where D scales each block of rows and columns by one number. This
/// bounds the structured singular value from above, and equals it for up to three blocks (Doyle, 1982). Its logarithm
/// is convex in those of the scales, so BFGS finds it, from the scales that balance M. One block gives the plain gain.
/// </summary>
internal sealed class ScaledGain : IMatrixGain
{
    private const int BalancingSweeps = 6;
    private const int MostSteps = 60;
    private const int MostTrials = 25;
    private const double Flat = 1e-6;
    private const double SufficientFall = 1e-4;
    private const double Flattening = 0.5;

    // A block that nothing feeds would be scaled without end.
    private const double WidestScale = 40;
    private const double WidestOffset = 2;

    private readonly int[] _rowBlocks;
    private readonly int[] _columnBlocks;
    private readonly int _blocks;
    private readonly TopSingular _top;
    private readonly Complex[] _matrix;
    private readonly Complex[] _scaled;
    private readonly RealMatrix _inverseHessian;
    private readonly double[] _logScales;
    private readonly RealMatrix _blockSquares;
    private readonly double[] _balanced;

    // From the balanced scales to the best ones, for the last matrix. The next is usually that of a frequency nearby.
    private readonly double[] _offsets;
    private readonly double[] _factors;
    private readonly double[] _trial;
    private readonly double[] _slope;
    private readonly double[] _trialSlope;
    private readonly double[] _direction;
    private readonly double[] _work;

    /// <param name="rowBlocks">The block of each row, counted from 0.</param>
    /// <param name="columnBlocks">The block of each column.</param>
    public ScaledGain(int[] rowBlocks, int[] columnBlocks)
    {
        _rowBlocks = rowBlocks;
        _columnBlocks = columnBlocks;
        _blocks = rowBlocks.Max() + 1;
        _top = new TopSingular(rowBlocks.Length, columnBlocks.Length);
        _blockSquares = new RealMatrix(_blocks, _blocks);
        _balanced = new double[_blocks];
        _offsets = new double[_blocks];
        _factors = new double[_blocks];
        _matrix = new Complex[rowBlocks.Length * columnBlocks.Length];
        _scaled = new Complex[_matrix.Length];
        _inverseHessian = new RealMatrix(_blocks, _blocks);
        _inverseHessian.SetDiagonal(1);
        _logScales = new double[_blocks];
        _trial = new double[_blocks];
        _slope = new double[_blocks];
        _trialSlope = new double[_blocks];
        _direction = new double[_blocks];
        _work = new double[_blocks];
    }

    public bool IsPlain => _blocks == 1;

    public static ScaledGain Plain(int rows, int columns) => new(new int[rows], new int[columns]);

    public double Of(Span<Complex> matrix, double ofInterest = 0)
    {
        matrix.CopyTo(_matrix);
        Array.Clear(_logScales);
        if (!Kernels.IsFinite(Kernels.Parts(matrix)))
            return double.PositiveInfinity;
        if (_blocks == 1 && Math.Min(_rowBlocks.Length, _columnBlocks.Length) == 1)
            return Kernels.Norm(Kernels.Parts(matrix));
        if (_blocks == 1)
            return Measure(_logScales, _slope);
        Balance();
        _balanced.CopyTo(_logScales, 0);
        Kernels.AddScaled(1, _offsets, _logScales);
        double gain = Measure(_logScales, _slope);
        for (int k = 0; k < MostSteps && gain > ofInterest && Kernels.MaxAbs(_slope) > Flat; k++)
        {
            if (TryStep(ref gain))
                continue;

            // The curvature may be left over from a kink of another matrix.
            _inverseHessian.SetDiagonal(1);
            if (k > 0 || !TryStep(ref gain))
                break;
        }
        for (int block = 0; block < _blocks; block++)
            _offsets[block] = Math.Clamp(_logScales[block] - _balanced[block], -WidestOffset, WidestOffset);
        if (!(Kernels.MaxAbs(_slope) <= Flat || gain <= ofInterest))
            _inverseHessian.SetDiagonal(1);
        return gain;
    }

    /// <summary>The factor by which the last gain's scalings multiply an entry.</summary>
    public double Ratio(int row, int column) => Ratio(_logScales, row, column);

    /// <summary>The last gain's logarithmic derivative in a factor on the first rows.</summary>
    public double ShareOfFirstRows(int count)
    {
        Measure(_logScales, _slope);
        return Kernels.Dot(_top.Left.AsSpan(0, count), _top.Left.AsSpan(0, count)).Real;
    }

    public void FillFactors(Span<Complex> factors)
    {
        Measure(_logScales, _slope);
        var view = new ComplexView(factors, _rowBlocks.Length);
        for (int j = 0; j < _columnBlocks.Length; j++)
        {
            for (int i = 0; i < _rowBlocks.Length; i++)
                view[i, j] = Complex.Conjugate(_top.Left[i]) * _top.Right[j] * Ratio(_logScales, i, j);
        }
    }

    private double Ratio(double[] logScales, int row, int column) =>
        Math.Exp(logScales[_rowBlocks[row]] - logScales[_columnBlocks[column]]);

    // Osborne's iteration, which minimizes the Frobenius norm one block at a time. It works on the squares of the scales.
    private void Balance()
    {
        _blockSquares.Clear();
        for (int k = 0; k < _matrix.Length; k++)
            _blockSquares[_rowBlocks[k % _rowBlocks.Length], _columnBlocks[k / _rowBlocks.Length]] +=
                Kernels.SquaredModulus(_matrix[k]);
        double widest = Math.Exp(2 * WidestScale);
        Array.Fill(_factors, 1);
        for (int step = 0; step < (_blocks == 2 ? 1 : BalancingSweeps * _blocks); step++)
        {
            int block = step % _blocks;
            double inRows = 0;
            double inColumns = 0;
            for (int other = 0; other < _blocks; other++)
            {
                if (other == block)
                    continue;
                inRows += _blockSquares[block, other] / _factors[other];
                inColumns += _blockSquares[other, block] * _factors[other];
            }
            if (inRows + inColumns > 0)
                _factors[block] = Math.Clamp(Math.Sqrt(inColumns / inRows), 1 / widest, widest);
        }
        for (int block = 0; block < _blocks; block++)
            _balanced[block] = Math.Log(_factors[block]) / 2;
    }

    // The slope is that of the gain's logarithm.
    private double Measure(double[] logScales, double[] slope)
    {
        for (int block = 0; block < _blocks; block++)
            _factors[block] = Math.Exp(logScales[block]);
        var source = new ComplexView(_matrix, _rowBlocks.Length);
        var scaled = new ComplexView(_scaled, _rowBlocks.Length);
        for (int j = 0; j < _columnBlocks.Length; j++)
        {
            for (int i = 0; i < _rowBlocks.Length; i++)
                scaled[i, j] = source[i, j] * (_factors[_rowBlocks[i]] / _factors[_columnBlocks[j]]);
        }
        Array.Clear(slope);
        double gain = _top.Of(_scaled);
        if (!double.IsFinite(gain))
            return gain;
        for (int i = 0; i < _rowBlocks.Length; i++)
            slope[_rowBlocks[i]] += Kernels.SquaredModulus(_top.Left[i]);
        for (int j = 0; j < _columnBlocks.Length; j++)
            slope[_columnBlocks[j]] -= Kernels.SquaredModulus(_top.Right[j]);
        return gain;
    }

    // A weak Wolfe search by bisection, which also copes with the kinks that four or more blocks bring.
    private bool TryStep(ref double gain)
    {
        for (int k = 0; k < _blocks; k++)
            _direction[k] = -Kernels.Dot(_inverseHessian.Column(k), _slope);
        double descent = Kernels.Dot(_direction, _slope);
        double shortest = 0;
        double longest = double.PositiveInfinity;
        double length = 1;
        for (int trial = 0; trial < MostTrials && descent < 0; trial++)
        {
            _logScales.CopyTo(_trial, 0);
            Kernels.AddScaled(length, _direction, _trial);
            double next = Measure(_trial, _trialSlope);
            if (!(Math.Log(next / gain) < SufficientFall * length * descent))
            {
                longest = length;
            }
            else if (Kernels.Dot(_direction, _trialSlope) < Flattening * descent)
            {
                shortest = length;
            }
            else
            {
                gain = next;
                Accept(length);
                return true;
            }
            length = double.IsFinite(longest) ? (shortest + longest) / 2 : 2 * length;
        }
        return false;
    }

    private void Accept(double length)
    {
        // Nocedal and Wright (2006), eq. 6.17, as H + sw' + ws'. The slope's array briefly holds its change, y.
        Kernels.Scale(length, _direction);
        Kernels.Scale(-1, _slope);
        Kernels.AddScaled(1, _trialSlope, _slope);
        double curvature = Kernels.Dot(_direction, _slope);
        for (int k = 0; k < _blocks; k++)
            _work[k] = -Kernels.Dot(_inverseHessian.Column(k), _slope) / curvature;
        Kernels.AddScaled((1 - Kernels.Dot(_work, _slope)) / (2 * curvature), _direction, _work);
        for (int k = 0; k < _blocks; k++)
        {
            Kernels.AddScaled(_work[k], _direction, _inverseHessian.Column(k));
            Kernels.AddScaled(_direction[k], _work, _inverseHessian.Column(k));
        }
        _trial.CopyTo(_logScales, 0);
        _trialSlope.CopyTo(_slope, 0);
    }
}
