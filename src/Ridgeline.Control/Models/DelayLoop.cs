using MathNet.Numerics.LinearAlgebra;
using Ridgeline.Control.Systems;
using Ridgeline.Numerics;

namespace Ridgeline.Control.Models;

/// <summary>
/// Each pair of a B and a C adds B Theta C to the loop's matrix at the sum of their delays. The controller's own states are
/// never delayed.
/// </summary>
internal sealed class DelayLoop : ILoop
{
    private readonly AffineMap _toTheta;
    private readonly RetardedSystem _system;
    private readonly RealMatrix[] _a;
    private readonly (int Term, RealMatrix B, RealMatrix C)[] _paths;
    private readonly RealMatrix _theta;
    private readonly RealMatrix _product;

    public DelayLoop(DelayScenario plant, AffineMap toTheta, LinearAlgebra linearAlgebra)
    {
        _toTheta = toTheta;
        _theta = plant.Space.CreateTheta();
        _product = new RealMatrix(plant.States, _theta.Columns);
        SortedDictionary<double, RealMatrix> a = Gather(plant.A, plant.States, plant.States);
        SortedDictionary<double, RealMatrix> b = Gather(plant.B, plant.States, _theta.Rows);
        SortedDictionary<double, RealMatrix> c = Gather(plant.C, _theta.Columns, plant.States);
        for (int i = 0; i < plant.Space.Order; i++)
        {
            int state = plant.States - plant.Space.Order + i;
            b[0][state, plant.Space.Controls + i] = 1;
            c[0][plant.Space.Measurements + i, state] = 1;
        }

        var pairs = b.SelectMany(
                _ => c,
                (input, output) => (Delay: input.Key + output.Key, B: input.Value, C: output.Value)
            )
            .ToList();
        double[] delays = [.. a.Keys.Union(pairs.Select(pair => pair.Delay)).Order()];
        _system = new RetardedSystem(new DelaySystem(plant.States, delays), toTheta.Inputs, linearAlgebra);
        _a = [.. delays.Select(delay => a.GetValueOrDefault(delay) ?? new RealMatrix(plant.States, plant.States))];
        _paths = [.. pairs.Select(pair => (Array.BinarySearch(delays, pair.Delay), pair.B, pair.C))];
    }

    public LinearSystem System => _system;

    public bool TryUpdate(ReadOnlySpan<double> x)
    {
        RealMatrix[] matrices = _system.Matrices.Matrices;
        _toTheta.Apply(x, _theta.Values);
        WriteFeedback(matrices);
        for (int j = 0; j < _a.Length; j++)
            Kernels.AddScaled(1, _a[j].Values, matrices[j].Values);
        return true;
    }

    public bool TryWriteChange(int variable)
    {
        _toTheta.WriteColumn(variable, _theta.Values);
        WriteFeedback(_system.Change);
        return true;
    }

    public void PullBack(Span<double> gradient)
    {
        _theta.Clear();
        foreach ((int term, RealMatrix b, RealMatrix c) in _paths)
        {
            _product.Clear();
            _product.AddProductTransposed(_system.Gradient[term], c);
            _theta.AddTransposedProduct(b, _product);
        }
        _toTheta.PullBack(_theta.Values, gradient);
    }

    // Sums the terms at each delay, padded for the controller's states, which need a term with no delay.
    private static SortedDictionary<double, RealMatrix> Gather(
        IEnumerable<(double Delay, Matrix<double> Matrix)> terms,
        int rows,
        int columns
    )
    {
        SortedDictionary<double, RealMatrix> sums = new() { [0] = new RealMatrix(rows, columns) };
        foreach ((double delay, Matrix<double> matrix) in terms)
        {
            var padded = new RealMatrix(rows, columns);
            matrix.CopyTo(padded);
            if (!sums.TryAdd(delay, padded))
                Kernels.AddScaled(1, padded.Values, sums[delay].Values);
        }
        return sums;
    }

    private void WriteFeedback(RealMatrix[] matrices)
    {
        foreach (RealMatrix matrix in matrices)
            matrix.Clear();
        foreach ((int term, RealMatrix b, RealMatrix c) in _paths)
        {
            _product.SetProduct(b, _theta);
            matrices[term].AddProduct(_product, c);
        }
    }
}
