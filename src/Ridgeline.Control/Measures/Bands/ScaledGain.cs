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
    private const int BalancingSweeps = 12;
    private const int MostSteps = 60;
    private const int MostTrials = 25;
    private const double Flat = 1e-7;
    private const double SufficientFall = 1e-4;
    private const double Flattening = 0.5;

    // A block that nothing feeds would be scaled without end.
    private const double WidestScale = 40;

    private readonly int[] _rowBlocks;
    private readonly int[] _columnBlocks;
    private readonly int _blocks;
    private readonly SmallSvd _svd;
    private readonly Complex[] _matrix;
    private readonly Complex[] _scaled;
    private readonly RealMatrix _inverseHessian;
    private readonly double[] _logScales;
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
        _svd = new SmallSvd(rowBlocks.Length, columnBlocks.Length, LinearAlgebra.Create());
        _matrix = new Complex[rowBlocks.Length * columnBlocks.Length];
        _scaled = new Complex[_matrix.Length];
        _inverseHessian = new RealMatrix(_blocks, _blocks);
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
        for (int sweep = 0; sweep < BalancingSweeps && _blocks > 1; sweep++)
            Balance();

        double gain = Measure(_logScales, _slope);
        _inverseHessian.Clear();
        _inverseHessian.SetDiagonal(1);
        for (int k = 0; k < MostSteps && gain > ofInterest && Kernels.MaxAbs(_slope) > Flat; k++)
        {
            if (!TryStep(ref gain))
                break;
        }
        return gain;
    }

    /// <summary>The factor by which the last gain's scalings multiply an entry.</summary>
    public double Ratio(int row, int column) => Ratio(_logScales, row, column);

    /// <summary>The last gain's logarithmic derivative in a factor on the first rows.</summary>
    public double ShareOfFirstRows(int count)
    {
        Measure(_logScales, _slope);
        return Kernels.Dot(_svd.Left(0)[..count], _svd.Left(0)[..count]).Real;
    }

    public void FillFactors(Span<Complex> factors)
    {
        Measure(_logScales, _slope);
        var view = new ComplexView(factors, _rowBlocks.Length);
        for (int j = 0; j < _columnBlocks.Length; j++)
        {
            for (int i = 0; i < _rowBlocks.Length; i++)
                view[i, j] = Complex.Conjugate(_svd.Left(0)[i]) * _svd.Right(0)[j] * Ratio(_logScales, i, j);
        }
    }

    private double Ratio(double[] logScales, int row, int column) =>
        Math.Exp(logScales[_rowBlocks[row]] - logScales[_columnBlocks[column]]);

    // Osborne's iteration, which minimizes the Frobenius norm one block at a time.
    private void Balance()
    {
        var view = new ComplexView(_matrix, _rowBlocks.Length);
        for (int block = 0; block < _blocks; block++)
        {
            double inRows = 0;
            double inColumns = 0;
            for (int j = 0; j < _columnBlocks.Length; j++)
            {
                for (int i = 0; i < _rowBlocks.Length; i++)
                {
                    if (_rowBlocks[i] == block == (_columnBlocks[j] == block))
                        continue;
                    double square = Kernels.SquaredModulus(view[i, j] * Ratio(_logScales, i, j));
                    if (_rowBlocks[i] == block)
                        inRows += square;
                    else
                        inColumns += square;
                }
            }
            double change = inRows == inColumns ? 0 : Math.Log(inColumns / inRows) / 4;
            _logScales[block] = Math.Clamp(_logScales[block] + change, -WidestScale, WidestScale);
            if (_blocks == 2)
                return;
        }
    }

    // The slope is that of the gain's logarithm.
    private double Measure(double[] logScales, double[] slope)
    {
        var source = new ComplexView(_matrix, _rowBlocks.Length);
        var scaled = new ComplexView(_scaled, _rowBlocks.Length);
        for (int j = 0; j < _columnBlocks.Length; j++)
        {
            for (int i = 0; i < _rowBlocks.Length; i++)
                scaled[i, j] = source[i, j] * Ratio(logScales, i, j);
        }
        Array.Clear(slope);
        if (!_svd.TryDecompose(_scaled))
            return double.PositiveInfinity;
        for (int i = 0; i < _rowBlocks.Length; i++)
            slope[_rowBlocks[i]] += Kernels.SquaredModulus(_svd.Left(0)[i]);
        for (int j = 0; j < _columnBlocks.Length; j++)
            slope[_columnBlocks[j]] -= Kernels.SquaredModulus(_svd.Right(0)[j]);
        return _svd.Values[0];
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
