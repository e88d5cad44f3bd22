using MathNet.Numerics.LinearAlgebra;
using Ridgeline.Control.Models;

namespace Ridgeline.Control.Design;

/// <summary>A design cut in two: the controller, and all else that lies between its outputs and its inputs.</summary>
/// <param name="Controller">The controller, whose entries are constants. Its sign is part of it.</param>
/// <param name="Inputs">The names of the signals that it reads.</param>
/// <param name="Outputs">The names of those that it sets.</param>
/// <param name="Time">The design's time domain.</param>
/// <param name="Plants">The rest of the loop, in each case.</param>
internal sealed record ControlLoop(
    Block Controller,
    string[] Inputs,
    string[] Outputs,
    TimeDomain Time,
    IReadOnlyList<(string Name, Block Block)> Plants
)
{
    /// <summary>Closing a loop again takes symbolic work, which grows with the cube of this.</summary>
    public const int MostStates = 100;

    /// <summary>The sample time of a discrete design, if it states one.</summary>
    public double? SampleTime { get; init; }

    public IReadOnlyList<string> Notes { get; init; } = [];

    /// <exception cref="ArgumentException">A plant is too large.</exception>
    public static ControlLoop Of(StateSpace controller, IReadOnlyList<Plant> plants, TimeDomain time)
    {
        string input = plants[0].Weighting is null ? "y" : "e";
        return new ControlLoop(
            BlockOf(controller, time),
            Numbered(input, controller.Inputs),
            Numbered("u", controller.Outputs),
            time,
            [.. plants.Select(plant => (plant.Name, BlockOf(plant, time)))]
        )
        {
            SampleTime = time == TimeDomain.Discrete && plants[0].SampleTime > 0 ? plants[0].SampleTime : null,
        };
    }

    /// <exception cref="ArgumentException">The signals do not enclose a controller.</exception>
    public static ControlLoop Of(DiagramModel model, double[] x, IReadOnlyList<string> from, IReadOnlyList<string> to)
    {
        if (from.Count == 0 || to.Count == 0)
            throw new ArgumentException("name the signals that the controller reads and sets, as in --from e --to u.");
        double[] parameters = [.. x, .. model.Box.Nominal];
        ControllerCut[] cuts =
        [
            .. model.Cases.Select(entry => new ControllerCut(entry.Wired.Wiring, from, to, parameters)),
        ];
        Block controller = cuts[0].Controller();
        if (cuts.Any(cut => !HaveSameEntries(cut.Controller(), controller)))
            throw new ArgumentException("the controller differs between the cases.");
        List<string> notes =
        [
            .. cuts[0]
                .IgnoredInputs()
                .Select(name =>
                    $"Warning: {Spelling.Shorten(name)} also acts on the controller's output, but is not among its inputs."
                ),
        ];
        if (!model.Statement.Uncertainty.IsEmpty)
            notes.Add("The loop was checked at the nominal values only.");
        TimeDomain time = model.Statement.Time;
        return new ControlLoop(
            controller,
            cuts[0].Inputs,
            cuts[0].Outputs,
            time,
            [.. model.Cases.Zip(cuts, (entry, cut) => (entry.Loop.Name, cut.Plant()))]
        )
        {
            SampleTime = time == TimeDomain.Discrete ? model.Statement.SampleTime : null,
            Notes = notes,
        };
    }

    private static bool HaveSameEntries(Block one, Block other) =>
        one.Entries.Select(entry => entry.Sample).SequenceEqual(other.Entries.Select(entry => entry.Sample));

    private static string[] Numbered(string name, int count) =>
        count == 1 ? [name] : [.. Enumerable.Range(1, count).Select(k => $"{name}{k}")];

    private static Block BlockOf(StateSpace system, TimeDomain time) =>
        BlockOf(system.A, system.B, system.C, system.D, time);

    private static Block BlockOf(
        Matrix<double> a,
        Matrix<double> b,
        Matrix<double> c,
        Matrix<double> d,
        TimeDomain time
    )
    {
        if (a.RowCount > MostStates)
            throw new ArgumentException(
                $"export checks systems of up to {MostStates} states, and here is one of {a.RowCount}."
            );
        return Block.Of(ScalarMatrix.Of(a), ScalarMatrix.Of(b), ScalarMatrix.Of(c), ScalarMatrix.Of(d), time);
    }

    // With weights the controller reads the error r - y, and the weights are no part of the loop.
    private static Block BlockOf(Plant plant, TimeDomain time)
    {
        Block undelayed = plant.Weighting is { Model: var model }
            ? BlockOf(model.A, model.B, -model.C, -model.D, time)
            : BlockOf(plant.A, plant.B, plant.C, plant.D22, time);
        if (!plant.HasDelays)
            return undelayed;
        IEnumerable<Transfer> delays = plant.Delays.Select(delay =>
            time == TimeDomain.Discrete ? Delay.OfSamples((int)Math.Round(delay)) : new Delay(delay)
        );
        return TransferAlgebra
            .Multiply(new BlockTransfer(undelayed), TransferAlgebra.Diagonal([.. delays]))
            .Realize(time);
    }
}
