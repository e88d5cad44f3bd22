using MathNet.Numerics.LinearAlgebra;

namespace Ridgeline.Control.Models;

/// <summary>
/// A system whose matrices are expressions: rate(x) = Ax + Bu, and y = Cx + D0 u + D1 rate(u) + ..., so it may be
/// improper. Its last inputs and outputs belong to its ports. It is immutable.
/// </summary>
internal sealed class Block
{
    public Block(
        ScalarMatrix a,
        ScalarMatrix b,
        ScalarMatrix c,
        IReadOnlyList<ScalarMatrix> d,
        IReadOnlyList<Port> ports
    )
    {
        A = a;
        B = b;
        C = c;
        Ports = ports;
        Polynomial = [d[0], .. d.Skip(1).Reverse().SkipWhile(coefficient => coefficient.IsZero).Reverse()];
    }

    public ScalarMatrix A { get; }

    public ScalarMatrix B { get; }

    public ScalarMatrix C { get; }

    public ScalarMatrix D => Polynomial[0];

    /// <summary>D0, D1 and so on.</summary>
    public IReadOnlyList<ScalarMatrix> Polynomial { get; }

    public IReadOnlyList<Port> Ports { get; }

    public int States => A.Rows;

    /// <summary>The inputs that are not its ports'.</summary>
    public int Inputs => D.Columns - Ports.Sum(port => port.Outputs);

    public int Outputs => D.Rows - Ports.Sum(port => port.Inputs);

    public bool IsProper => Polynomial.Count == 1;

    public IEnumerable<Scalar> Delays => Ports.OfType<DelayPort>().Select(port => port.Time);

    public IEnumerable<Scalar> Entries =>
        Polynomial.Concat([A, B, C]).SelectMany(matrix => matrix.Entries).Concat(Delays);

    public bool IsConstant => Entries.All(entry => entry.IsConstant);

    /// <summary>The block of the usual matrices, in which a discrete A gives the next state and not its change.</summary>
    public static Block Of(ScalarMatrix a, ScalarMatrix b, ScalarMatrix c, ScalarMatrix d, TimeDomain time) =>
        new(a - time.Boundary() * ScalarMatrix.Identity(a.Rows), b, c, [d], []);

    /// <summary>The usual A.</summary>
    public ScalarMatrix StateMatrix(TimeDomain time) => A + time.Boundary() * ScalarMatrix.Identity(States);

    public Block With(ScalarMatrix a, ScalarMatrix b, ScalarMatrix c) => new(a, b, c, Polynomial, Ports);

    /// <summary>The transposed block. Its ports are right only if they are square, or once it is transposed again.</summary>
    public Block Dual() =>
        new(A.Transpose(), C.Transpose(), B.Transpose(), [.. Polynomial.Select(matrix => matrix.Transpose())], Ports);

    /// <summary>The block whose ports' signals are inputs and outputs like the others.</summary>
    public Block WithPortsCut() => WithPorts([]);

    /// <summary>The same matrices, whose last signals are those of other ports.</summary>
    public Block WithPorts(IReadOnlyList<Port> ports) => new(A, B, C, Polynomial, ports);

    /// <summary>The block with its delays after its other ports.</summary>
    public Block WithDelaysLast() => Sorted(port => port is DelayPort);

    /// <summary>The block with some of its ports after the others.</summary>
    public Block Sorted(Func<Port, bool> comesLast)
    {
        int[] order = [.. ScalarMatrix.Indices(Ports.Count).OrderBy(port => comesLast(Ports[port]))];
        int[] rows =
        [
            .. ScalarMatrix.Indices(Outputs),
            .. order.SelectMany(port => Signals(port, Outputs, own => own.Inputs)),
        ];
        int[] columns =
        [
            .. ScalarMatrix.Indices(Inputs),
            .. order.SelectMany(port => Signals(port, Inputs, own => own.Outputs)),
        ];
        return new(
            A,
            B.Pick(null, columns),
            C.Pick(rows, null),
            [.. Polynomial.Select(matrix => matrix.Pick(rows, columns))],
            [.. order.Select(port => Ports[port])]
        );

        IEnumerable<int> Signals(int port, int first, Func<Port, int> size) =>
            Enumerable.Range(first + Ports.Take(port).Sum(size), size(Ports[port]));
    }

    /// <summary>Adds the block to a network, and returns its outputs.</summary>
    public LinearForm[] Connect(Network network, LinearForm[] inputs)
    {
        if (network.Frequency is { } frequency && States > 0 && IsConstant)
            return Frozen(frequency).Connect(network, inputs);

        var ports = Ports.Select(network.AddPort).ToList();
        LinearForm[] all = [.. inputs, .. ports.SelectMany(port => port.Returning)];
        LinearForm[] states = network.AddUnknowns(States);
        LinearForm[] rates = LinearForm.Add(LinearForm.Product(A, states), LinearForm.Product(B, all));
        network.Equate(network.Rate(states), rates, states);
        LinearForm[] outputs = LinearForm.Add(LinearForm.Product(C, states), Feed(all, network.Rate));

        int next = Outputs;
        foreach ((_, LinearForm[] leaving) in ports)
        {
            Array.Copy(outputs, next, leaving, 0, leaving.Length);
            next += leaving.Length;
        }
        return outputs[..Outputs];
    }

    /// <summary>The polynomial part of the outputs, by Horner's rule, given the way to take a rate.</summary>
    public LinearForm[] Feed(LinearForm[] inputs, Func<LinearForm[], LinearForm[]> rate)
    {
        LinearForm[] outputs = LinearForm.Product(Polynomial[^1], inputs);
        foreach (ScalarMatrix coefficient in Polynomial.Reverse().Skip(1))
            outputs = LinearForm.Add(rate(outputs), LinearForm.Product(coefficient, inputs));
        return outputs;
    }

    // A constant block's gain where every rate is a number times its variable.
    private Block Frozen(double frequency)
    {
        Matrix<double> shifted = frequency * MatrixConversion.Identity(States) - A.Samples();
        Matrix<double> gain = C.Samples() * shifted.Solve(B.Samples());
        for (int order = 0; order < Polynomial.Count; order++)
            gain += Math.Pow(frequency, order) * Polynomial[order].Samples();
        return new Block(new(0, 0), new(0, D.Columns), new(D.Rows, 0), [ScalarMatrix.Of(gain)], Ports);
    }
}
