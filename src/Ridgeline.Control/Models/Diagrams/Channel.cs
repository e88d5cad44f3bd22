using System.Numerics;
using Ridgeline.Control.Systems;

namespace Ridgeline.Control.Models;

/// <summary>A closed loop from some inputs to some outputs, perhaps through a weight, whose states come last.</summary>
/// <param name="Block">The system.</param>
/// <param name="LoopStates">How many of its states are the loop's own.</param>
internal sealed record Channel(Block Block, int LoopStates)
{
    // Rounding splits a multiple pole, so one this close to the boundary, beside its matrix, counts as on it.
    private const double OnBoundary = 1e-12;

    public Channel(Block block)
        : this(block, block.States) { }

    /// <summary>Whether the step response ends at zero for all parameters: the row [C D] is a combination of [A B].</summary>
    public bool EndsAtZero
    {
        get
        {
            var basis = new ResidueBasis();
            ScalarMatrix rates = Block.A.Beside(Block.B);
            for (int state = 0; state < Block.States; state++)
                basis.TryAdd(rates.ImagesOfRow(state));

            // In the end, a delay returns what it is sent.
            ScalarMatrix signals = Block.C.Beside(Block.D);
            for (int port = 0; port < Block.Ports.Count; port++)
            {
                Residue[] row = signals.ImagesOfRow(Block.Outputs + port);
                row[Block.States + Block.Inputs + port] -= Residue.One;
                basis.TryAdd(row);
            }
            return !basis.TryAdd(signals.ImagesOfRow(0));
        }
    }

    /// <summary>Whether a jump of an input reaches an output as a jump, at once or after delays.</summary>
    public bool PassesStraightThrough
    {
        get
        {
            if (Block.Ports.Count == 0)
                return !Block.D.IsZero;

            // With no states, and a gain of its own for each delay, the gain is zero only if it is for all phases.
            var direct = new Block(new(0, 0), new(0, Block.D.Columns), new(Block.D.Rows, 0), [Block.D], Block.Ports);
            Block frozen = DelayPorts.Replaced(direct, TimeDomain.Continuous, time => new StaticGain(
                1 / (Math.PI + time)
            ));
            return !frozen.D.IsZero;
        }
    }

    /// <summary>The square channel times a factor, plus a multiple of the identity.</summary>
    public Channel Blend(Scalar factor, Scalar identity)
    {
        ScalarMatrix corner = ScalarMatrix.Of(Block.D.Rows, Block.D.Columns, (i, j) =>
            i == j && i < Block.Outputs ? identity : 0
        );
        ScalarMatrix scale = ScalarMatrix.Of(Block.D.Rows, Block.D.Rows, ScaleOfRow);
        ScalarMatrix[] polynomial = [.. Block.Polynomial.Select(coefficient => scale * coefficient)];
        polynomial[0] += corner;
        return this with { Block = new Block(Block.A, Block.B, scale * Block.C, polynomial, Block.Ports) };

        // What leaves for a port is no output, and stays as it is.
        Scalar ScaleOfRow(int row, int column)
        {
            if (row != column)
                return Scalar.Zero;
            return row < Block.Outputs ? factor : Scalar.One;
        }
    }

    /// <summary>The channel with a filter on its outputs. A scalar one acts on each.</summary>
    public Channel Through(Block filter, TimeDomain time)
    {
        var network = new Network(time);
        LinearForm[] outputs = Block.Connect(network, network.AddInputs(Block.Inputs));
        if (filter is { Inputs: 1, Outputs: 1 })
            outputs = [.. outputs.SelectMany(output => filter.Connect(network, [output]))];
        else
            outputs = filter.Connect(network, outputs);
        return this with { Block = DelayPorts.Regular(network.Reduce(outputs)) };
    }

    /// <summary>The channel without those poles of its weight that zeros of the loop cancel.</summary>
    public Channel WithoutCancelledPoles() => this with { Block = MinimalForm.Reachable(Block, LoopStates) };

    /// <summary>The channel with a Padé approximation for each delay, which keeps its first derivatives at s = 0.</summary>
    public Channel Approximated()
    {
        Block block = DelayPorts.Approximated(Block);

        // The approximations' states come last, but belong to the loop.
        int[] added = ScalarMatrix.Indices(block.States)[Block.States..];
        int[] order = [.. added, .. ScalarMatrix.Indices(Block.States)];
        Block sorted = block.With(block.A.Pick(order, order), block.B.Pick(order, null), block.C.Pick(null, order));
        return new Channel(sorted, LoopStates + added.Length);
    }

    /// <summary>The weight's poles that are not stable, as values of s or log z. Those on the boundary are exactly so.</summary>
    public Complex[] UnstableWeightPoles(TimeDomain time)
    {
        int[] states = [.. Enumerable.Range(LoopStates, Block.States - LoopStates)];
        if (states.Length == 0)
            return [];
        Numerics.Eigensystem rates = Spectrum.Of(Block.A.Pick(states, states).Samples());
        double rounding = OnBoundary * rates.Form.Norm;
        IEnumerable<Complex> poles = rates.Values.ToArray().Select(rate => time.FromPlane(rate + time.Boundary()));
        return [.. poles.Where(pole => pole.Real >= -rounding).Select(Snap)];

        Complex Snap(Complex pole) => pole.Real <= rounding ? new Complex(0, pole.Imaginary) : pole;
    }
}
