namespace Ridgeline.Control.Models;

/// <summary>A matrix with no dynamics.</summary>
internal sealed class StaticGain(ScalarMatrix matrix) : Transfer(matrix.Rows, matrix.Columns)
{
    public StaticGain(Scalar value)
        : this(ScalarMatrix.Of(value)) { }

    public ScalarMatrix Matrix => matrix;

    public override LinearForm[] Connect(Network network, LinearForm[] inputs) => LinearForm.Product(matrix, inputs);
}

/// <summary>The variable of a transfer function.</summary>
/// <param name="time">Continuous for s and discrete for z; null for whichever the context has.</param>
internal sealed class TransferVariable(TimeDomain? time) : Transfer(1, 1)
{
    public TimeDomain? Time => time;

    public override int Degree => 1;

    public override LinearForm[] Connect(Network network, LinearForm[] inputs)
    {
        if (time == TimeDomain.Continuous && network.Time == TimeDomain.Discrete)
            throw new ArgumentException("the diagram is discrete, so s may stand only inside zoh(...) or tustin(...).");
        if (time == TimeDomain.Discrete && network.Time == TimeDomain.Continuous)
            throw new ArgumentException("zoh and tustin sample an expression in s, but this one has z in it.");
        return [network.Rate(inputs[0]) + network.Time.Boundary() * inputs[0]];
    }
}

/// <summary>The matrices A, B, C and D: continuous inside zoh and tustin, and otherwise in the diagram's time.</summary>
internal sealed class MatrixSystem(ScalarMatrix a, ScalarMatrix b, ScalarMatrix c, ScalarMatrix d)
    : Transfer(d.Rows, d.Columns)
{
    public static MatrixSystem Of(StateSpace system) =>
        new(ScalarMatrix.Of(system.A), ScalarMatrix.Of(system.B), ScalarMatrix.Of(system.C), ScalarMatrix.Of(system.D));

    public override LinearForm[] Connect(Network network, LinearForm[] inputs) =>
        Block.Of(a, b, c, d, network.Time).Connect(network, inputs);
}

/// <summary>A block, in whichever time domain the context has.</summary>
internal sealed class BlockTransfer(Block block) : Transfer(block.Outputs, block.Inputs)
{
    public override LinearForm[] Connect(Network network, LinearForm[] inputs) => block.Connect(network, inputs);
}

/// <summary>A continuous transfer that has been sampled.</summary>
internal sealed class SampledSystem(Block block) : Transfer(block.Outputs, block.Inputs)
{
    public override LinearForm[] Connect(Network network, LinearForm[] inputs)
    {
        if (network.Time == TimeDomain.Continuous)
            throw new ArgumentException("this samples what is sampled already.");
        return block.Connect(network, inputs);
    }
}

/// <summary>A part that is left out, so that its inputs become outputs and its outputs become inputs.</summary>
internal sealed class PortTransfer(Port port) : Transfer(port.Outputs, port.Inputs)
{
    public override LinearForm[] Connect(Network network, LinearForm[] inputs)
    {
        (LinearForm[] returning, LinearForm[] leaving) = network.AddPort(port);
        inputs.CopyTo(leaving, 0);
        return returning;
    }
}
