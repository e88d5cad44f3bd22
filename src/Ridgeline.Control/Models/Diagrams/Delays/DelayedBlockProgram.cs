using Ridgeline.Control.Systems;
using Ridgeline.Numerics;

namespace Ridgeline.Control.Models;

/// <summary>A proper channel whose ports are delays, as the matrices of a <see cref="DelayedSystem"/>. It is immutable.</summary>
internal sealed class DelayedBlockProgram : IBlockProgram
{
    private readonly DelayedShape _shape;

    public DelayedBlockProgram(Channel channel)
    {
        Block block = channel.Block;
        DelayPort[] ports = [.. block.Ports.Cast<DelayPort>()];
        DelayPort[] distinct = [.. ports.DistinctBy(port => port.Identity)];
        Scalar[] delays = [.. distinct.Select(port => port.Time)];
        int[] groups = [.. ports.Select(own => Array.FindIndex(distinct, port => port.Identity == own.Identity))];
        _shape = new DelayedShape(groups, channel.LoopStates, block.States, block.Inputs, block.Outputs)
        {
            VaryingGroups = [.. ScalarMatrix.Indices(delays.Length).Where(group => !delays[group].IsConstant)],
        };
        Entries = new MatrixProgram([Join(block), ScalarMatrix.Of(delays.Length, 1, (i, _) => delays[i])]);
    }

    public MatrixProgram Entries { get; }

    /// <summary>The block as one matrix, whose rows and columns are its ports, its states and then its own signals.</summary>
    public static ScalarMatrix Join(Block block)
    {
        ScalarMatrix joined = block.A.Beside(block.B).Above(block.C.Beside(block.D));
        return joined.Pick(PortsFirst(block.States + block.Outputs), PortsFirst(block.States + block.Inputs));

        int[] PortsFirst(int others) =>
            [.. Enumerable.Range(others, block.Ports.Count), .. ScalarMatrix.Indices(others)];
    }

    public ILoop CreateLoop(AffineMap toVariables, LinearAlgebra linearAlgebra, string? fixedFault)
    {
        var system = new DelayedSystem(_shape, linearAlgebra);
        return new BlockLoop(Entries, system, Numbers(system.Matrices), () => Numbers(system.Gradient), toVariables)
        {
            FixedFault = fixedFault,
            Delays = system.Matrices.Delays,
        };
    }

    private static double[][] Numbers(DelayedMatrices matrices) => [matrices.Whole.Values, matrices.Delays];
}
