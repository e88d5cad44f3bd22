using System.Globalization;
using System.Text.Json.Nodes;
using Ridgeline.Control.Measures;
using Ridgeline.Control.Models;
using Ridgeline.Control.Systems;
using Ridgeline.Numerics;

namespace Ridgeline.Control.Design;

/// <summary>The figures that an engineer reads off any stable design: each loop's margins, and the step responses.</summary>
internal sealed class LoopSurvey(DiagramModel model, double[] x, LinearAlgebra linearAlgebra)
{
    // Each place closes the diagram anew, and measures it several times.
    private const int MostCases = 8;
    private const int MostPlaces = 12;
    private const int MostSteps = 24;
    private const int MostStates = 100;
    private const int MostChannelsAtOnce = 6;

    // Some channels are improper or carry nothing, and give no row.
    private const int MostStepsTried = 2 * MostSteps;

    // A change of a tenth in the loop's gain or phase then destabilizes it.
    private const double FragilePeak = 10;
    private const double RunawaySpeed = 1e3;

    // No round number, so that it is no pole.
    private const double ProbingFrequency = 0.7390851332;

    private static readonly Column[] LoopColumns =
    [
        new("gain-margin", "gainMargin", "gain (dB)"),
        new("phase-margin", "phaseMargin", "phase (deg)"),
        new("delay-margin", "delayMargin", "delay"),
        new("disk-margin", "diskMargin", "disk"),
        new("crossover", "crossover", "crossover"),
        new("sensitivity", "sensitivity", "peak of S"),
        new("complementary-sensitivity", "complementarySensitivity", "peak of T"),
    ];
    private static readonly Column[] StepColumns =
    [
        new("peak", "peak", "peak"),
        new("overshoot", "overshoot", "overshoot (%)"),
        new("rise-time", "riseTime", "rise time"),
        new("settling-time", "settlingTime", "settling time"),
    ];

    private readonly DiagramMeasure[] _measures = DiagramMeasure.All(model.Statement.SampleTime);

    private string Nominally => model.Statement.Uncertainty.IsEmpty ? "" : " at the nominal values";

    public static JsonObject InCase(DiagramCase entry, JsonObject json)
    {
        if (entry.Name is not null)
            json["case"] = entry.Name;
        return json;
    }

    /// <summary>Adds "loops", and "steps", to a result, and returns the same as lines of text.</summary>
    public List<string> Describe(JsonObject result, Findings findings, bool withAllSteps)
    {
        DiagramCase[] cases = [.. model.Cases.Take(MostCases).Where(IsStableAndSmall)];
        JsonObject[] loops =
        [
            .. cases.SelectMany(entry => FindPlaces(entry).Select(place => DescribeLoop(entry, place))),
        ];
        result["loops"] = new JsonArray(loops);
        List<string> lines = Tabulate(
            $"Margins of each loop{Nominally}, with the others closed:",
            loops,
            [new("at", "at", "at"), .. LoopColumns]
        );
        if (loops.FirstOrDefault(loop => (double?)loop["sensitivity"] > FragilePeak) is { } fragile)
            findings.Warn(
                $"Warning: the loop at {Cell(fragile, "at")} is fragile, with a peak of S of {Cell(fragile, "sensitivity")}. Bound its sensitivity or its margins."
            );

        if (model.HasDelayInLoop && x.Length > 0 && loops.FirstOrDefault(IsFarTooFast) is { } fast)
            findings.Warn(
                $"Warning: the loop at {Cell(fast, "at")} crosses over at {Cell(fast, "crossover")}, far beyond the plant's own frequencies, "
                    + "so the goals may allow any gain. Bound the sensitivity at the plant's output, or the parameters."
            );
        JsonObject[] steps = [.. cases.SelectMany(entry => DescribeSteps(entry, withAllSteps)).Take(MostSteps)];
        result["steps"] = new JsonArray(steps);
        Column[] ends = [new("from", "from", "from"), new("to", "to", "to"), new("final", "final", "final value")];
        return [.. lines, .. Tabulate($"Responses to a unit step{Nominally}:", steps, [.. ends, .. StepColumns])];
    }

    private static List<string> Tabulate(string heading, JsonObject[] rows, Column[] columns)
    {
        if (rows.Length == 0)
            return [];
        if (rows[0].ContainsKey("case"))
            columns = [new("case", "case", "case"), .. columns];
        string[][] cells =
        [
            [.. columns.Select(column => column.Heading)],
            .. rows.Select(row => columns.Select(column => Cell(row, column.Key)).ToArray()),
        ];
        int[] widths = [.. columns.Select((_, j) => cells.Max(row => row[j].Length))];
        return
        [
            "",
            heading,
            .. cells.Select(row =>
                ("  " + string.Join("   ", row.Select((cell, j) => cell.PadRight(widths[j])))).TrimEnd()
            ),
        ];
    }

    private static string Cell(JsonObject row, string key)
    {
        if (!row.TryGetPropertyValue(key, out JsonNode? value))
            return "-";
        if (value is null)
            return "infinite";
        return value.AsValue().TryGetValue(out double number)
            ? number.ToString("G5", CultureInfo.InvariantCulture)
            : Spelling.Shorten(value.GetValue<string>());
    }

    private bool IsFarTooFast(JsonObject loop) =>
        (double?)loop["crossover"]
        > RunawaySpeed * model.KnownFrequencies.DefaultIfEmpty(double.PositiveInfinity).Max();

    private bool IsStableAndSmall(DiagramCase entry)
    {
        ILoop loop = entry.Loop.Close(LoopView.Poles, AffineMap.Identity(x.Length), linearAlgebra);
        return loop.System.States <= MostStates && loop.TryUpdate(x) && loop.System.FindPoles() is { IsStable: true };
    }

    // Signals in series have one loop gain. Of those, one that a goal names stands for all, or else the first.
    private IEnumerable<(string Name, int[] Wires)> FindPlaces(DiagramCase entry)
    {
        Wiring wiring = entry.Wired.Wiring;
        HashSet<int> named =
        [
            .. model
                .CaseGoals.Where(goal => goal.Case == entry && goal.Stated.Subject != Subject.Transfer)
                .SelectMany(goal => goal.Terms.Route.From),
        ];
        DiagramSignal[] signals =
        [
            .. wiring
                .Signals.Where(signal => wiring.IsInLoop(signal.First, []))
                .OrderByDescending(signal => named.Contains(signal.First)),
        ];
        IEnumerable<(string Name, int[] Wires)> places = signals.SelectMany(PlacesOf).Take(2 * MostPlaces);
        return places.DistinctBy(place => Fingerprint(wiring, place.Wires)).Take(MostPlaces);

        IEnumerable<(string, int[])> PlacesOf(DiagramSignal signal)
        {
            IEnumerable<(string, int[])> entries = signal.Wires.Select(wire => (wiring.NameOf(wire), new[] { wire }));
            return signal.Size is > 1 and <= MostChannelsAtOnce
                ? entries.Prepend((signal.Name, signal.Wires))
                : entries;
        }
    }

    private static string Fingerprint(Wiring wiring, int[] wires)
    {
        try
        {
            ScalarMatrix gains = wiring.GainsAt(ProbingFrequency, new Route(wires, wires));
            return string.Join(' ', gains.Entries.Select(entry => entry.Image.Value));
        }
        catch (ArgumentException)
        {
            return string.Join(' ', wires);
        }
    }

    private JsonObject DescribeLoop(DiagramCase entry, (string Name, int[] Wires) place)
    {
        JsonObject row = InCase(entry, new JsonObject { ["at"] = place.Name });
        var sensitivity = new Channel(entry.Wired.Wiring.Close(new Route(place.Wires, place.Wires)));
        foreach (Column column in LoopColumns)
        {
            DiagramMeasure measure = _measures.First(known => known.Name == column.Measure);
            bool needsScalar = measure.Measure is LoopMargin or CrossoverFrequency;
            if (sensitivity.Block.IsProper && (place.Wires.Length == 1 || !needsScalar))
                row[column.Key] = Measure(measure.Measure, Measurement.Look(measure.Subject, sensitivity));
        }
        return row;
    }

    private IEnumerable<JsonObject> DescribeSteps(DiagramCase entry, bool withAll)
    {
        Wiring wiring = entry.Wired.Wiring;
        IEnumerable<(int From, int To)> ofGoals = model
            .CaseGoals.Where(goal =>
                goal.Case == entry && goal.Stated.Measure is StepMeasure && goal.Terms.Route.Open.Length == 0
            )
            .Select(goal => (goal.Terms.Route.From[0], goal.Terms.Route.To[0]));
        IEnumerable<(int, int)> all = wiring.InputWires.SelectMany(from => wiring.InnerWires.Select(to => (from, to)));
        foreach ((int from, int to) in ofGoals.Union(withAll ? all : []).Take(MostStepsTried))
        {
            var channel = new Channel(wiring.Close(new Route([from], [to])));
            if (!channel.Block.IsProper || DescribeStep(channel) is not { } figures)
                continue;
            figures.Insert(0, "from", wiring.NameOf(from));
            figures.Insert(1, "to", wiring.NameOf(to));
            yield return InCase(entry, figures);
        }
    }

    // Null for a response that is zero throughout, or cannot be followed to its end.
    private JsonObject? DescribeStep(Channel channel)
    {
        ILoop loop = Scenario(channel).Close(LoopView.Channel, AffineMap.Identity(x.Length), linearAlgebra);
        StepCurve curve = loop.System.Step();
        if (!loop.TryUpdate(x) || !curve.TryLoad(isChecking: false))
            return null;
        bool endsAtZero = channel.EndsAtZero || curve.Final == 0;
        var row = new JsonObject { ["final"] = endsAtZero ? 0.0 : curve.Final };
        foreach (Column column in StepColumns)
        {
            LoopMeasure measure = _measures.First(known => known.Name == column.Measure).Measure;
            if (measure is SettlingTime settling)
                measure = settling with { EndsAtZero = endsAtZero };
            if (!endsAtZero || measure is not (Overshoot or RiseTime))
                row[column.Key] = Measure(measure, channel);
        }
        return (double?)row["peak"] > 0 ? row : null;
    }

    private BlockScenario Scenario(Channel channel) => model.Scenario("", channel);

    private JsonNode? Measure(LoopMeasure measure, Channel channel)
    {
        double value = new Goal("", measure, Scenario(channel)).MeasureAt(x, linearAlgebra, isChecking: true).Value;
        return double.IsFinite(value) ? value : null;
    }

    /// <summary>A measure's name, its key in a result, and its heading in the summary.</summary>
    private sealed record Column(string Measure, string Key, string Heading);
}
