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
        Scalar[] ofPorts = [.. block.Ports.Select((_, port) => DelayPorts.TimeOf(block, port))];
        Scalar[] delays = [.. ofPorts.DistinctBy(delay => delay.Image)];
        int[] groups = [.. ofPorts.Select(own => Array.FindIndex(delays, delay => delay.Image == own.Image))];
        _shape = new DelayedShape(groups, channel.LoopStates, block.States, block.Inputs, block.Outputs)
        {
            VaryingGroups = [.. ScalarMatrix.Indices(delays.Length).Where(group => !delays[group].IsConstant)],
        };
        ScalarMatrix joined = block.A.Beside(block.B).Above(block.C.Beside(block.D));
        ScalarMatrix whole = joined.Pick(PortsFirst(block.Outputs), PortsFirst(block.Inputs));
        Entries = new MatrixProgram([whole, ScalarMatrix.Of(delays.Length, 1, (i, _) => delays[i])]);
    }

    public MatrixProgram Entries { get; }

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

    private int[] PortsFirst(int signals) =>
        [.. Enumerable.Range(_shape.States + signals, _shape.Ports), .. ScalarMatrix.Indices(_shape.States + signals)];
}
