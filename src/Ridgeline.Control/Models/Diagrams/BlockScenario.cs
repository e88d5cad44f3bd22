using System.Collections.Concurrent;
using System.Numerics;
using Ridgeline.Control.Systems;
using Ridgeline.Numerics;

namespace Ridgeline.Control.Models;

/// <summary>A proper closed loop whose matrices are expressions of a design's variables.</summary>
internal sealed class BlockScenario : IScenario
{
    private const double SecondsPerOperation = 1e-8;

    // A pole that agrees this closely at two unrelated points does not move at all.
    private const double SamePole = 1e-6;
    private const double RoundingShare = 1e-12;

    private readonly Channel _channel;
    private readonly TimeDomain _time;
    private readonly Lazy<Channel> _loop;
    private readonly Lazy<IBlockProgram> _whole;
    private readonly Lazy<IBlockProgram> _poles;

    // Goals that share a situation then share its loop too.
    private readonly ConcurrentDictionary<(double[] Values, double Hint), BlockScenario> _situations = [];
    private double[]? _values;
    private double _hint;

    public BlockScenario(string name, Channel channel, TimeDomain time)
    {
        Name = name;
        _time = time;
        _channel = channel.LoopStates > 0 || channel.Block.Ports.Count > 0 ? channel : WithIdleState(channel);
        _loop = new(LoopAlone);
        _whole = new(() => Compile(_channel));
        _poles = new(() => Compile(_loop.Value));
    }

    public string Name { get; private set; }

    public bool HasChannel => _channel.Block.Inputs > 0;

    public bool HasOwnStates => false;

    /// <summary>The scenario of the whole loop, if this one has the same poles.</summary>
    public BlockScenario? Whole { get; init; }

    public IScenario PoleSource => IsAlongRay ? Whole ?? WithoutRay() : Whole?.At(Values) ?? this;

    /// <summary>The uncertain numbers, which follow the design's variables in its expressions.</summary>
    public UncertainBox Box { get; init; } = new(0, []);

    /// <summary>Whether its uncertain values only give a direction, so that it closes to a <see cref="RayLoop"/>.</summary>
    public bool IsAlongRay { get; init; }

    /// <summary>The uncertain numbers that it depends on.</summary>
    public int[] UncertainNumbers =>
        [
            .. Parameters
                .Where(index => index >= Box.First && Box.Nominal.Length > 0)
                .Select(index => index - Box.First)
                .Order(),
        ];

    private double[] Values => _values ?? Box.Nominal;

    /// <summary>Why the channel has no finite measure for any parameters, as the end of a sentence about the loop.</summary>
    public string? Fault { get; init; }

    /// <summary>The variables that it depends on.</summary>
    public IEnumerable<int> Parameters => _whole.Value.Entries.Program.Parameters;

    /// <summary>Whether a delay lies in a loop, so that there are infinitely many poles.</summary>
    public bool HasDelayInLoop => _loop.Value.Block.Ports.Count > 0;

    public double Cost(Func<LoopSize, double> ifDense)
    {
        Block block = _channel.Block;
        double ofMeasure = ifDense(new LoopSize(block.States, block.Inputs, block.Outputs));
        if (block.Ports.Count > 0)
            ofMeasure = DelayedSystem.Cost(ofMeasure, block.States + block.Ports.Count);
        return ofMeasure + SecondsPerOperation * _whole.Value.Entries.Program.Length;
    }

    /// <summary>The same scenario at other uncertain values, which are told apart by their array.</summary>
    /// <param name="values">The values.</param>
    /// <param name="hint">For a ray, its <see cref="RayLoop.Hint"/>.</param>
    public BlockScenario At(double[] values, double hint = 0) =>
        values == Values && hint == _hint ? this : _situations.GetOrAdd((values, hint), _ => Copy(values, hint));

    /// <summary>The scenario at the nominal values, as a plain loop.</summary>
    public BlockScenario WithoutRay() => IsAlongRay ? new(Name, _channel, _time) { Box = Box, Fault = Fault } : this;

    /// <summary>The scenario with its uncertain values in its name.</summary>
    public BlockScenario NamedByValues()
    {
        BlockScenario named = Copy(Values, _hint);
        if (UncertainNumbers is { Length: > 0 } numbers)
            named.Name = $"{Name} {Box.Describe(Values, numbers)}";
        return named;
    }

    public Channel ChannelOf(LoopView view) => view == LoopView.Channel ? _channel : _loop.Value;

    public ILoop Close(LoopView view, AffineMap toVariables, LinearAlgebra linearAlgebra) =>
        CloseWhole(view, UncertainBox.Pin(toVariables, Values), linearAlgebra);

    /// <summary>As <see cref="Close"/>, given a map to the uncertain numbers too.</summary>
    public ILoop CloseWhole(LoopView view, AffineMap toAll, LinearAlgebra linearAlgebra)
    {
        IBlockProgram program = view == LoopView.Channel ? _whole.Value : _poles.Value;
        string? fault = view == LoopView.Channel ? Fault : null;
        if (!IsAlongRay)
            return program.CreateLoop(toAll, linearAlgebra, fault);
        ILoop whole = program.CreateLoop(AffineMap.Identity(toAll.Offset.Length), linearAlgebra, fault);
        return new RayLoop(whole, toAll, Box) { Hint = _hint };
    }

    public string? ExplainInstability()
    {
        ScalarMatrix a = _loop.Value.Approximated().Block.StateMatrix(_time);
        int count = Parameters.DefaultIfEmpty(-1).Max() + 1;
        if (
            count == 0
            || PolesAtRandom(a, count, seed: 1) is not { } first
            || PolesAtRandom(a, count, seed: 2) is not { } second
        )
            return null;
        double rounding = RoundingShare * first.Max(Complex.Abs);
        foreach (Complex pole in first.Where(pole => _time.Reach(pole) >= _time.Boundary() - rounding && IsExact(pole)))
        {
            if (second.Any(other => Complex.Abs(other - pole) <= SamePole * Complex.Abs(pole) + rounding))
                return $"No tuned parameter moves the mode of {Name} at {Stability.FormatPole(pole)}, so it cannot be stabilized. "
                    + "It lies outside every loop, or a zero in another equation cancels it.";
        }
        return null;
    }

    // The copy shares the programs, and the table of situations.
    private BlockScenario Copy(double[] values, double hint)
    {
        var copy = (BlockScenario)MemberwiseClone();
        copy._values = values;
        copy._hint = hint;
        return copy;
    }

    // An approximation of a delay has poles of its own, so only those that the loop has with its delays cut are sure.
    private bool IsExact(Complex pole)
    {
        if (!HasDelayInLoop)
            return true;
        ScalarMatrix a = _loop.Value.Block.A;
        Complex[] cut = a.Rows > 0 ? PolesAtRandom(a, Parameters.Max() + 1, seed: 1) ?? [] : [];
        return cut.Any(other => Complex.Abs(other - pole) <= SamePole * Complex.Abs(pole) + RoundingShare);
    }

    private IBlockProgram Compile(Channel channel) =>
        channel.Block.Ports.Count > 0 ? new DelayedBlockProgram(channel) : new DenseBlockProgram(channel, _time);

    private Complex[]? PolesAtRandom(ScalarMatrix a, int parameters, int seed)
    {
        var random = new Random(seed);
        var values = a.At([
            .. Enumerable.Range(0, Values.Length > 0 ? Box.First : parameters).Select(_ => 0.5 + random.NextDouble()),
            .. Values,
        ]);
        return values.ForAll(double.IsFinite) ? Spectrum.Of(values).Values.ToArray() : null;
    }

    // The evaluators need a state. This one decays at once in discrete time, and nothing drives or reads it.
    private static Channel WithIdleState(Channel channel)
    {
        Block block = channel.Block;
        ScalarMatrix top = ScalarMatrix.Of(-1).Beside(new(1, block.States));
        ScalarMatrix a = top.Above(new ScalarMatrix(block.States, 1).Beside(block.A));
        ScalarMatrix b = new ScalarMatrix(1, block.B.Columns).Above(block.B);
        ScalarMatrix c = new ScalarMatrix(block.C.Rows, 1).Beside(block.C);
        return new Channel(block.With(a, b, c), LoopStates: 1);
    }

    private Channel LoopAlone()
    {
        Block block = _channel.Block;
        int[] states = ScalarMatrix.Indices(_channel.LoopStates);
        int[] sent = ScalarMatrix.Indices(block.D.Rows)[block.Outputs..];
        int[] returned = ScalarMatrix.Indices(block.D.Columns)[block.Inputs..];
        var loop = new Block(
            block.A.Pick(states, states),
            block.B.Pick(states, returned),
            block.C.Pick(sent, states),
            [block.D.Pick(sent, returned)],
            block.Ports
        );
        var alone = new Channel(DelayPorts.OnLoops(DelayPorts.Regular(loop)));
        return alone.Block is { States: 0, Ports.Count: 0 } ? WithIdleState(alone) : alone;
    }
}
