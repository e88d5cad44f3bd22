using Ridgeline.Numerics;

namespace Ridgeline.Control.Systems;

/// <summary>The sizes of a system whose delays are ports: each port returns, later, the one number that was sent to it.</summary>
/// <param name="Groups">For each port, which of the distinct delays it has, counted from 0.</param>
/// <param name="LoopStates">The states that are the loop's own. Those of weights follow.</param>
/// <param name="States">All states.</param>
/// <param name="Inputs">The inputs.</param>
/// <param name="Outputs">The outputs.</param>
internal sealed record DelayedShape(int[] Groups, int LoopStates, int States, int Inputs, int Outputs)
{
    public const int MostPorts = 200;

    public int Ports => Groups.Length;

    public int GroupCount { get; } = Groups.Max() + 1;

    /// <summary>The number of ports and states together.</summary>
    public int Order => Ports + States;

    public int LoopOrder => Ports + LoopStates;

    /// <summary>The groups whose delay depends on a variable.</summary>
    public int[] VaryingGroups { get; init; } = [];
}

/// <summary>
/// A workspace for the system [w; x'; y] = W [v; x; u] with v[k](t) = w[k](t - delay[k]), or for a gradient in W and the
/// delays. The corner of W from v to w is the feedthrough of the ports. If that has a cycle, the system is neutral.
/// </summary>
internal sealed class DelayedMatrices(DelayedShape shape)
{
    // With all delays zero, a length of time is still needed. It is this share of the fastest time constant.
    private const double LeastDelayShare = 1e-9;

    public DelayedShape Shape => shape;

    public RealMatrix Whole { get; } = new(shape.Order + shape.Outputs, shape.Order + shape.Inputs);

    /// <summary>The delay of each group.</summary>
    public double[] Delays { get; } = new double[shape.GroupCount];

    public bool IsFinite => Kernels.IsFinite(Whole.Values) && Kernels.IsFinite(Delays);

    public double DelayOf(int port) => Delays[shape.Groups[port]];

    public double LongestDelay() => Math.Max(Kernels.MaxAbs(Delays), LeastDelay());

    /// <summary>The sum over all ports. No path that passes each port once is longer, so it bounds the ripple's speed.</summary>
    public double TotalDelay()
    {
        double total = 0;
        foreach (int group in shape.Groups)
            total += Delays[group];
        return Math.Max(total, LeastDelay());
    }

    public void Clear()
    {
        Whole.Clear();
        Array.Clear(Delays);
    }

    public void Scale(double factor)
    {
        Kernels.Scale(factor, Whole.Values);
        Kernels.Scale(factor, Delays);
    }

    /// <summary>Copies the square block of W that begins at row and column <paramref name="first"/>.</summary>
    public void CopyBlock(int first, RealMatrix block)
    {
        for (int j = 0; j < block.Columns; j++)
            Whole.Column(first + j).Slice(first, block.Rows).CopyTo(block.Column(j));
    }

    private double LeastDelay()
    {
        double fastest = 0;
        for (int i = shape.Ports; i < shape.Order; i++)
            fastest = Math.Max(fastest, Math.Abs(Whole[i, i]));
        return fastest > 0 ? LeastDelayShare / fastest : LeastDelayShare;
    }
}
