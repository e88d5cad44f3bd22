using Ridgeline.Control.Models;

namespace Ridgeline.Control.Design;

/// <summary>One case of a diagram, cut at the controller's inputs and outputs, with all parameters at their values.</summary>
internal sealed class ControllerCut
{
    private readonly Wiring _wiring;
    private readonly double[] _parameters;
    private readonly int[] _read;
    private readonly int[] _set;

    /// <exception cref="ArgumentException">A name is unknown, or a loop bypasses the inputs.</exception>
    public ControllerCut(Wiring wiring, IReadOnlyList<string> from, IReadOnlyList<string> to, double[] parameters)
    {
        _wiring = wiring;
        _parameters = parameters;
        _read = [.. from.Distinct().SelectMany(WiresOf)];
        _set = [.. to.Distinct().SelectMany(WiresOf)];
        if (_read.Intersect(_set).Any())
            throw new ArgumentException("no signal can be both an input and an output of the controller.");
        if (!IsZero(Between(_set, _set)))
            throw new ArgumentException(
                "the controller's output returns to it by a signal that --from does not name. Name all that it reads."
            );
    }

    public string[] Inputs => [.. _read.Select(_wiring.NameOf)];

    public string[] Outputs => [.. _set.Select(_wiring.NameOf)];

    /// <exception cref="ArgumentException">It is nothing, or nothing that can be run.</exception>
    public Block Controller()
    {
        Block block = Between(_read, _set);
        if (IsZero(block))
            throw new ArgumentException("nothing leads from those inputs to those outputs.");
        if (!block.IsProper)
            throw new ArgumentException("the controller is improper. Filter its derivative, as in kd*s/(tf*s + 1).");
        if (block.Ports.Count > 0)
            throw new ArgumentException(
                "a continuous controller with a delay in it cannot be exported. Design it in discrete time."
            );
        return AtValues(block);
    }

    // One measured signal may drive another, as a current does a speed, so only the outputs are cut.
    public Block Plant() => AtValues(_wiring.Close(new Route(_set, _read) { Open = _set }));

    /// <summary>The diagram's inputs that reach the controller's outputs past the cut.</summary>
    public IEnumerable<string> IgnoredInputs() =>
        _wiring.InputWires.Except(_read).Where(wire => !IsZero(Between([wire], _set))).Select(_wiring.NameOf);

    private static bool IsZero(Block block) => block is { States: 0, Ports.Count: 0, IsProper: true, D.IsZero: true };

    private int[] WiresOf(string name) =>
        _wiring.Signals.FirstOrDefault(signal => signal.Name == name)?.Wires
        ?? throw new ArgumentException(Spelling.Unknown("signal", name, _wiring.Signals.Select(signal => signal.Name)));

    private Block Between(int[] from, int[] to) => _wiring.Close(new Route(from, to) { Open = [.. _read, .. _set] });

    private Block AtValues(Block block)
    {
        if (block.States > ControlLoop.MostStates)
            throw new ArgumentException(
                $"export checks systems of up to {ControlLoop.MostStates} states, and here is one of {block.States}."
            );
        IEnumerable<Port> delays = block
            .Ports.Cast<DelayPort>()
            .Select(port => port with { Time = ScalarProgram.ValuesOf([port.Time], _parameters)[0] });
        return new Block(
            Fixed(block.A),
            Fixed(block.B),
            Fixed(block.C),
            [.. block.Polynomial.Select(Fixed)],
            [.. delays]
        );

        ScalarMatrix Fixed(ScalarMatrix matrix) => ScalarMatrix.Of(matrix.At(_parameters));
    }
}
