using Ridgeline.Control.Systems;
using Ridgeline.Numerics;

namespace Ridgeline.Control.Models;

/// <summary>A channel that is ready to be computed. It is immutable.</summary>
internal interface IBlockProgram
{
    MatrixProgram Entries { get; }

    /// <summary>Makes the loop of one thread. With a fault, it has no system at any point.</summary>
    ILoop CreateLoop(AffineMap toVariables, LinearAlgebra linearAlgebra, string? fixedFault);
}

/// <summary>A proper channel without ports, as the matrices of a <see cref="DenseSystem"/>.</summary>
internal sealed class DenseBlockProgram(Channel channel, TimeDomain time) : IBlockProgram
{
    public MatrixProgram Entries { get; } =
        new([channel.Block.StateMatrix(time), channel.Block.B, channel.Block.C, channel.Block.D]);

    public ILoop CreateLoop(AffineMap toVariables, LinearAlgebra linearAlgebra, string? fixedFault)
    {
        Block block = channel.Block;
        var matrices = new SystemMatrices(block.States, block.Inputs, block.Outputs)
        {
            WeightStates = channel.LoopStates..block.States,
        };
        var system = new DenseSystem(matrices, time, linearAlgebra);
        return new BlockLoop(Entries, system, Numbers(matrices), () => Numbers(system.Gradient), toVariables)
        {
            FixedFault = fixedFault,
        };
    }

    private static double[][] Numbers(SystemMatrices matrices) =>
        [matrices.A.Values, matrices.B.Values, matrices.C.Values, matrices.D.Values];
}

/// <summary>A <see cref="MatrixProgram"/> at work on one thread, writing into a system.</summary>
internal sealed class BlockLoop : ILoop
{
    private readonly MatrixProgram _entries;
    private readonly double[][] _numbers;
    private readonly Lazy<double[][]> _gradient;
    private readonly AffineMap _toVariables;
    private readonly double[] _variables;
    private readonly double[] _slots;
    private readonly double[] _inSlots;
    private readonly double[] _results;

    /// <param name="entries">The program.</param>
    /// <param name="system">The system.</param>
    /// <param name="numbers">The system's storage for each of the program's matrices.</param>
    /// <param name="gradient">Gives the same for its gradient.</param>
    /// <param name="toVariables">The map to the design's variables.</param>
    public BlockLoop(
        MatrixProgram entries,
        LinearSystem system,
        double[][] numbers,
        Func<double[][]> gradient,
        AffineMap toVariables
    )
    {
        _entries = entries;
        _numbers = numbers;
        _gradient = new(gradient);
        _toVariables = toVariables;
        _variables = new double[toVariables.Offset.Length];
        _slots = entries.Program.CreateSlots();
        _inSlots = new double[_slots.Length];
        _results = new double[entries.Results];
        System = system;
        entries.FillConstants(numbers);
    }

    public LinearSystem System { get; }

    /// <summary>A fault that holds at every point.</summary>
    public string? FixedFault { get; init; }

    /// <summary>The system's delays, none of which may be negative.</summary>
    public double[] Delays { get; init; } = [];

    public string Fault =>
        FixedFault
        ?? (
            HasNegativeDelay
                ? "has a negative delay here"
                : "has no value here: an expression divides by zero, or is not finite"
        );

    private bool HasNegativeDelay => Array.Exists(Delays, static delay => delay < 0);

    public bool TryUpdate(ReadOnlySpan<double> x)
    {
        if (FixedFault is not null)
            return false;
        _toVariables.Apply(x, _variables);
        _entries.Program.Run(_variables, _slots, _results);
        _entries.Scatter(_results, _numbers);
        return Kernels.IsFinite(_results) && !HasNegativeDelay;
    }

    public void PullBack(Span<double> gradient)
    {
        _entries.Gather(_gradient.Value, _results);
        _entries.Program.PullBack(_slots, _results, _inSlots, _variables);
        _toVariables.PullBack(_variables, gradient);
    }
}
