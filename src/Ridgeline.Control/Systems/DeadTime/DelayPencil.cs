using System.Numerics;
using Ridgeline.Numerics;

namespace Ridgeline.Control.Systems;

/// <summary>
/// The equations of a delayed system at one complex frequency s, for z = [v; x]: M z = F W[:, u] u, with M = S - F W.
/// S is diagonal, with 1 for a port and s for a state. F is diagonal, with exp(-s delay) for a port and 1 for a state.
/// Nothing in it is inverted before the loop is closed, so it is singular only at the system's own poles.
/// </summary>
/// <param name="system">The system.</param>
/// <param name="order">How many of the ports and states take part. The ports alone give the limit for large s.</param>
/// <param name="linearAlgebra">The provider, owned by the same thread.</param>
internal sealed class DelayPencil(DelayedMatrices system, int order, LinearAlgebra linearAlgebra)
{
    // Stands in for a zero pivot of the equilibrated matrix. It is far below rounding, so it changes no other pivot.
    private const double LeastPivot = 1e-40;

    // Its multiples fall evenly over [0, 1) and never repeat.
    private const double GoldenSection = 0.6180339887498949;
    private const double Disturbance = 2e-3;

    private readonly int _ports = system.Shape.Ports;
    private readonly ComplexLu _lu = new(order);
    private readonly RealMatrix _balanced = new(order, order);
    private readonly double[] _sizes = new double[order];
    private readonly double[] _rowSums = new double[order];
    private readonly double[] _rowScales = new double[order];
    private readonly Complex[] _factors = new Complex[order];
    private readonly Complex[] _ofGroups = new Complex[system.Shape.GroupCount];
    private readonly Complex[] _right = new Complex[order];
    private readonly Complex[] _left = new Complex[order];

    // The derivative of a port's logarithmic factor in its delay.
    private Complex _inDelay;

    /// <summary>The determinant over its modulus.</summary>
    public Complex Phase => _lu.Phase;

    private RealMatrix Whole => system.Whole;

    /// <summary>Takes the system's present matrices, which must be finite, and finds how to scale their rows.</summary>
    public void Load()
    {
        system.CopyBlock(0, _balanced);
        double rate = 1 / system.LongestDelay();
        for (int j = 0; j < order; j++)
            Kernels.Scale(rate, _balanced.Column(j)[.._ports]);
        if (!linearAlgebra.TryScale(_balanced, _sizes))
            Array.Fill(_sizes, 1);
        Array.Clear(_rowSums);
        for (int j = 0; j < order; j++)
        {
            for (int i = 0; i < order; i++)
                _rowSums[i] += Math.Abs(Whole[i, j]) * _sizes[j];
        }
    }

    public void Factor(Complex s)
    {
        Write(s);
        _lu.Factor(LeastPivot);
    }

    /// <summary>As <see cref="Factor"/>, with given factors for the groups in place of exp(-s delay).</summary>
    public void FactorFrozen(Complex s, ReadOnlySpan<Complex> ofGroups)
    {
        _inDelay = -s.Real;
        Write(s, ofGroups);
        _lu.Factor(LeastPivot);
    }

    /// <summary>
    /// Raises each size to that of its unknown's response to the first input. The equations are disturbed a little, so that
    /// an unknown whose terms cancel gets a share of their size, and not that of rounding.
    /// </summary>
    public void RaiseSizes(Complex s, Span<double> sizes)
    {
        Write(s);
        Span<Complex> entries = _lu.Entries;
        for (int k = 0; k < entries.Length; k++)
            entries[k] *= 1 + Disturbance * (k * k * GoldenSection % 1);
        _lu.Factor(LeastPivot);
        ReadOnlySpan<Complex> response = Solve(input: 0);
        for (int i = 0; i < order; i++)
            sizes[i] = Math.Max(sizes[i], Complex.Abs(response[i]));
    }

    /// <summary>The derivative in s of the determinant's logarithm: the trace of inv(M) M', which needs only the diagonal.</summary>
    public Complex LogDerivative()
    {
        Complex trace = 0;
        for (int j = 0; j < order; j++)
        {
            Array.Clear(_right);
            _right[j] = _rowScales[j];
            _lu.Solve(_right);
            trace += j < _ports ? system.DelayOf(j) * (_right[j] - 1) : _right[j];
        }
        return trace;
    }

    /// <summary>The unknowns z under one input. The next call overwrites them.</summary>
    public ReadOnlySpan<Complex> Solve(int input)
    {
        ReadOnlySpan<double> column = Whole.Column(system.Shape.Order + input);
        for (int i = 0; i < order; i++)
            _right[i] = _factors[i] * (column[i] * _rowScales[i]);
        _lu.Solve(_right);
        return _right;
    }

    /// <summary>Writes the transfer matrix, column after column.</summary>
    public void Respond(Span<Complex> response)
    {
        DelayedShape shape = system.Shape;
        for (int input = 0; input < shape.Inputs; input++)
        {
            Solve(input);
            for (int output = 0; output < shape.Outputs; output++)
            {
                Complex sum = Whole[shape.Order + output, shape.Order + input];
                for (int j = 0; j < order; j++)
                    sum += Whole[shape.Order + output, j] * _right[j];
                response[input * shape.Outputs + output] = sum;
            }
        }
    }

    /// <summary>The derivative in s of the transfer matrix's first entry.</summary>
    public Complex ResponseSlope()
    {
        Solve(input: 0);
        FindCostate([Complex.One]);
        return -Overlap();
    }

    /// <summary>Adds the gradient of the sum of Re(factor times entry), over the transfer matrix's entries.</summary>
    public void AddResponseGradient(ReadOnlySpan<Complex> factors, DelayedMatrices gradient)
    {
        DelayedShape shape = system.Shape;
        for (int input = 0; input < shape.Inputs; input++)
        {
            ReadOnlySpan<Complex> onOutputs = factors.Slice(input * shape.Outputs, shape.Outputs);
            Solve(input);
            FindCostate(onOutputs);
            AddInputGradient(input, gradient);
            for (int output = 0; output < shape.Outputs; output++)
            {
                gradient.Whole[shape.Order + output, shape.Order + input] += onOutputs[output].Real;
                for (int j = 0; j < order; j++)
                    gradient.Whole[shape.Order + output, j] += (onOutputs[output] * _right[j]).Real;
            }
        }
    }

    /// <summary>Adds the gradient of the real part of a combination of the unknowns under the first input.</summary>
    public void AddUnknownsGradient(ReadOnlySpan<double> combination, DelayedMatrices gradient)
    {
        Solve(input: 0);
        for (int i = 0; i < order; i++)
            _left[i] = combination[i];
        SolveRow();
        AddInputGradient(input: 0, gradient);
    }

    /// <summary>
    /// At a root, adds the gradient of Re(factor times the root). With null vectors l and z, the root changes by
    /// -l dM z / (l M' z) (Michiels and Niculescu, 2007). A multiple root gets a large but finite gradient.
    /// </summary>
    public void AddRootGradient(Complex factor, DelayedMatrices gradient)
    {
        for (int i = 0; i < order; i++)
            _right[i] = 0.5 + i * GoldenSection % 1;
        _lu.Solve(_right);
        Kernels.Normalize(_right).CopyTo(_left);
        _lu.SolveAdjoint(_left);
        Kernels.Normalize(_left).CopyTo(_right);
        _lu.Solve(_right);
        Kernels.Normalize(_right);
        UnscaleRow();

        Complex overlap = Overlap();
        Complex scale = factor / (overlap == 0 ? Kernels.Epsilon : overlap);
        foreach (ref Complex entry in _left.AsSpan())
            entry *= scale;
        AddOuterProduct(gradient);
    }

    private void Write(Complex s)
    {
        _inDelay = -s;
        for (int group = 0; group < _ofGroups.Length; group++)
            _ofGroups[group] = Complex.Exp(-s * system.Delays[group]);
        Write(s, _ofGroups);
    }

    // Pivots are chosen among rows of one size.
    private void Write(Complex s, ReadOnlySpan<Complex> ofGroups)
    {
        for (int i = 0; i < order; i++)
        {
            _factors[i] = i < _ports ? ofGroups[system.Shape.Groups[i]] : Complex.One;
            double size = RoughSize(Diagonal(i, s)) * _sizes[i] + RoughSize(_factors[i]) * _rowSums[i];
            _rowScales[i] = size > 0 ? 1 / size : 1;
        }
        var matrix = new ComplexView(_lu.Entries, order);
        for (int j = 0; j < order; j++)
        {
            ReadOnlySpan<double> column = Whole.Column(j);
            for (int i = 0; i < order; i++)
                matrix[i, j] = _factors[i] * (-column[i] * _rowScales[i]);
            matrix[j, j] += Diagonal(j, s) * _rowScales[j];
        }
    }

    private static double RoughSize(Complex z) => Math.Abs(z.Real) + Math.Abs(z.Imaginary);

    private Complex Diagonal(int index, Complex s) => index < _ports ? Complex.One : s;

    // l M' z. For a port's row, M' z is its delay times v.
    private Complex Overlap()
    {
        Complex sum = 0;
        for (int i = 0; i < order; i++)
            sum += _left[i] * _right[i] * (i < _ports ? system.DelayOf(i) : 1);
        return sum;
    }

    private void FindCostate(ReadOnlySpan<Complex> onOutputs)
    {
        Array.Clear(_left);
        for (int j = 0; j < order; j++)
        {
            for (int output = 0; output < onOutputs.Length; output++)
                _left[j] += onOutputs[output] * Whole[system.Shape.Order + output, j];
        }
        SolveRow();
    }

    // A row is solved as its conjugate.
    private void SolveRow()
    {
        foreach (ref Complex entry in _left.AsSpan())
            entry = Complex.Conjugate(entry);
        _lu.SolveAdjoint(_left);
        UnscaleRow();
    }

    private void UnscaleRow()
    {
        for (int i = 0; i < order; i++)
            _left[i] = Complex.Conjugate(_left[i]) * _rowScales[i];
    }

    private void AddInputGradient(int input, DelayedMatrices gradient)
    {
        AddOuterProduct(gradient);
        Span<double> column = gradient.Whole.Column(system.Shape.Order + input);
        for (int i = 0; i < order; i++)
            column[i] += (_left[i] * _factors[i]).Real;
    }

    private void AddOuterProduct(DelayedMatrices gradient)
    {
        for (int i = 0; i < order; i++)
        {
            Complex row = _left[i] * _factors[i];
            for (int j = 0; j < order; j++)
                gradient.Whole[i, j] += (row * _right[j]).Real;
        }
        for (int port = 0; port < _ports; port++)
            gradient.Delays[system.Shape.Groups[port]] += (_inDelay * _left[port] * _right[port]).Real;
    }
}
