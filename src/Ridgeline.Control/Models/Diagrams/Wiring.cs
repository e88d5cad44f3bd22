namespace Ridgeline.Control.Models;

/// <summary>A named signal. Its entries are the diagram's wires from <paramref name="First"/> on.</summary>
internal sealed record DiagramSignal(string Name, int First, int Size, bool IsInput)
{
    public int[] Wires => [.. Enumerable.Range(First, Size)];
}

/// <summary>One equation of a diagram: the wires that it defines are a transfer times those that it reads.</summary>
internal sealed class DiagramEquation(int[] defined, int[] read, Transfer transfer, TimeDomain time)
{
    private Block? _written;
    private Block? _minimal;

    public int[] Defined => defined;

    public int[] Read => read;

    public Transfer Transfer => transfer;

    /// <exception cref="ArgumentException">The transfer has no state-space form in this time domain.</exception>
    public Block Block => _minimal ??= FindSmallest();

    /// <summary>The block with all the states that were written, before any cancel.</summary>
    public Block Written => _written ??= transfer.Realize(time);

    // Terms with one pole and different delays share it in a row if the delays come first, and in a column if they come last.
    private Block FindSmallest()
    {
        Block first = MinimalForm.Of(Written);
        if (!DelayPorts.AreAllDelays(first))
            return first;
        Block last = MinimalForm.Of(transfer.Realize(time, delaysLast: true));
        return last.States < first.States ? last : first;
    }
}

/// <summary>A way through a diagram. An input is added to each wire of <paramref name="From"/>.</summary>
internal sealed record Route(int[] From, int[] To)
{
    public static Route None { get; } = new([], []);

    /// <summary>The wires that are cut. An input enters after the cut, and an output is read before it.</summary>
    public int[] Open { get; init; } = [];
}

/// <summary>One case of a diagram: its signals and equations. It is immutable.</summary>
internal sealed class Wiring(
    IReadOnlyList<DiagramSignal> signals,
    IReadOnlyList<DiagramEquation> equations,
    TimeDomain time
)
{
    public IReadOnlyList<DiagramSignal> Signals => signals;

    public IReadOnlyList<DiagramEquation> Equations => equations;

    public TimeDomain Time => time;

    public int[] InputWires => [.. signals.Where(signal => signal.IsInput).SelectMany(signal => signal.Wires)];

    public int[] InnerWires => [.. equations.SelectMany(equation => equation.Defined)];

    public string NameOf(int wire)
    {
        DiagramSignal owner = signals.Last(signal => signal.First <= wire);
        return owner.Size == 1 ? owner.Name : $"{owner.Name}[{wire - owner.First + 1}]";
    }

    /// <summary>Whether the equations lead from a wire back to itself, without passing any that are cut.</summary>
    public bool IsInLoop(int wire, int[] open)
    {
        HashSet<int> reached = [];
        var pending = new Stack<int>([wire]);
        while (pending.TryPop(out int next))
        {
            IEnumerable<DiagramEquation> readers = equations.Where(equation =>
                equation.Read.Contains(next) && !open.Contains(next)
            );
            foreach (int defined in readers.SelectMany(equation => equation.Defined).Where(reached.Add))
                pending.Push(defined);
        }
        return reached.Contains(wire);
    }

    /// <summary>
    /// The closed loop along a route. Nothing cancels between equations, so it has all the diagram's poles, unless
    /// wires are cut: then it keeps only those that the route sees.
    /// </summary>
    /// <exception cref="ArgumentException">The loop is not well posed, is advanced, or is too large.</exception>
    public Block Close(Route route)
    {
        Block block = Connect(new Network(time), route, (equation, network, read) =>
            DelayPorts.Owned(equation.Block, owner: 1 + equation.Defined[0]).Connect(network, read)
        );
        return DelayPorts.Regular(route.Open.Length > 0 ? MinimalForm.Of(block) : block);
    }

    /// <summary>The gains along a route where each rate is a real number times its signal, in the terms that were written.</summary>
    /// <exception cref="ArgumentException">That number is a pole.</exception>
    public ScalarMatrix GainsAt(double frequency, Route route)
    {
        var frozen = new Network(time) { Frequency = frequency };
        return Connect(frozen, route, (equation, network, read) => equation.Transfer.Connect(network, read)).D;
    }

    private Block Connect(
        Network network,
        Route route,
        Func<DiagramEquation, Network, LinearForm[], LinearForm[]> connect
    )
    {
        int count = signals.Sum(signal => signal.Size);
        LinearForm[] sent = [.. Enumerable.Repeat(LinearForm.Zero, count)];
        foreach (int wire in InnerWires)
            sent[wire] = network.AddUnknowns(1)[0];

        LinearForm[] received = [.. sent];
        foreach (int wire in route.Open)
            received[wire] = LinearForm.Zero;
        foreach ((int wire, LinearForm input) in route.From.Zip(network.AddInputs(route.From.Length)))
            received[wire] += input;

        foreach (DiagramEquation equation in equations)
        {
            LinearForm[] values = connect(equation, network, [.. equation.Read.Select(wire => received[wire])]);
            foreach ((int wire, LinearForm value) in equation.Defined.Zip(values))
                network.Equate([sent[wire]], [value], [sent[wire]], NameOf(wire));
        }
        return network.Reduce([.. route.To.Select(wire => route.Open.Contains(wire) ? sent[wire] : received[wire])]);
    }
}
