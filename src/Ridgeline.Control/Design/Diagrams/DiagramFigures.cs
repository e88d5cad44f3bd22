using System.Numerics;
using Ridgeline.Control.Measures;
using Ridgeline.Control.Models;
using Ridgeline.Control.Systems;

namespace Ridgeline.Control.Design;

/// <summary>The response that each goal of a diagram looks at, without its weight, in each case and before the design.</summary>
internal sealed class DiagramFigures(DiagramModel model, DesignProblem design, double[] before, double[] after)
{
    private const int MostFigures = 12;
    private const int MostCases = 6;
    private const int Samples = 400;

    // The time axis ends this much after the response last strays by this share of its size.
    private const double StrayShare = 0.01;
    private const double Afterwards = 1.5;

    // The frequency axis ends this factor beyond the loop's slowest and fastest pole.
    private const double FrequencyFactor = 10;

    private const int SpreadCurves = 16;
    private const string OtherValues = "other values";

    /// <summary>The worst cases of the answer, if the diagram is uncertain.</summary>
    public RobustAnalysis? Analysis { get; init; }

    private double SampleTime => model.Statement.SampleTime;

    public IEnumerable<Figure> Draw() =>
        model
            .CaseGoals.Where(goal => goal.Stated.Subject is not (Subject.Poles or Subject.Formula))
            .GroupBy(Title)
            .Take(MostFigures)
            .Select(goals => Draw(goals.Key, [.. goals.DistinctBy(goal => goal.Case).Take(MostCases)]))
            .OfType<Figure>();

    private static Subject SubjectOf(CaseGoal goal) =>
        goal.Stated.Subject == Subject.BalancedSensitivity ? Subject.Sensitivity : goal.Stated.Subject;

    private static string Title(CaseGoal goal)
    {
        Route route = goal.Terms.Route;
        string open = route.Open.Length > 0 ? $", with {Names(route.Open)} open" : "";
        return SubjectOf(goal) switch
        {
            Subject.Sensitivity => $"Sensitivity at {Names(route.From)}{open}",
            Subject.Complement => $"Complementary sensitivity at {Names(route.From)}{open}",
            _ when goal.Stated.Measure is StepMeasure =>
                $"Response of {Names(route.To)} to a unit step in {Names(route.From)}{open}",
            _ => $"Gain from {Names(route.From)} to {Names(route.To)}{open}",
        };

        string Names(int[] wires) => Spelling.Shorten(string.Join(", ", wires.Select(goal.Case.Wired.Wiring.NameOf)));
    }

    private Figure? Draw(string title, CaseGoal[] cases)
    {
        List<(string Name, LinearSystem System)> systems = [];
        foreach (CaseGoal goal in cases)
        {
            if (Close(goal, after) is { } system)
                systems.Add((goal.Case.Name ?? (Analysis is null ? "after" : "nominal"), system));
        }
        if (systems.Count > 0)
            systems.AddRange(Spread(cases));
        if (systems.Count == 0)
            return null;

        // The start may be far slower than the answer, so it has no say in the axis.
        LinearSystem[] answers = [.. systems.Select(entry => entry.System)];
        if (
            cases.Length == 1
            && Analysis is null
            && Close(cases[0], before) is { } start
            && !before.SequenceEqual(after)
        )
            systems.Add(("before", start));
        if (cases[0].Stated.Measure is StepMeasure)
        {
            double horizon = answers.Max(Horizon);
            return new Figure(
                title,
                new("time"),
                new("response"),
                [.. systems.Select(entry => new Curve(entry.Name, Step(entry.System, horizon), StyleOf(entry.Name)))]
            );
        }
        double[] frequencies = Frequencies(answers);
        return new Figure(
            title,
            new("frequency (radians per unit of time)", IsLogarithmic: true),
            new("gain", IsLogarithmic: true),
            [.. systems.Select(entry => new Curve(entry.Name, Gain(entry.System, frequencies), StyleOf(entry.Name)))]
        );
    }

    private static CurveStyle StyleOf(string name) => name == OtherValues ? CurveStyle.Guide : CurveStyle.Line;

    // The goal's worst case, and values from all over the box, half of them at its corners.
    private IEnumerable<(string Name, LinearSystem System)> Spread(CaseGoal[] cases)
    {
        Concern[] concerns = [.. model.Concerns.Where(concern => cases.Contains(concern.Source))];
        if (Analysis is null || concerns.MaxBy(concern => Analysis[concern].Value) is not { Source: { } goal } worst)
            yield break;
        BlockScenario scenario = ScenarioOf(goal, goal.Case.WithSamples ?? goal.Case.Wired);
        double[] values = Analysis.ValuesOf(worst);
        if (worst.Scenario.UncertainNumbers.Length > 0 && Close(scenario.At(values), after) is { } marked)
            yield return ($"worst case, {model.Box.Describe(values, worst.Scenario.UncertainNumbers)}", marked);
        var random = new Random(0);
        for (int k = 0; k < SpreadCurves; k++)
        {
            bool isCorner = int.IsEvenInteger(k);
            double[] drawn =
            [
                .. model.Box.Numbers.Select(number =>
                    number.Least
                    + number.Width * (isCorner && number.Owner is null ? random.Next(2) : random.NextDouble())
                ),
            ];
            if (Close(scenario.At(drawn), after) is { } system)
                yield return (OtherValues, system);
        }
    }

    private BlockScenario ScenarioOf(CaseGoal goal, WiredCase wired) =>
        model.Scenario("", Measurement.Look(SubjectOf(goal), goal.Terms.Route, wired.Wiring));

    private LinearSystem? Close(CaseGoal goal, double[] x) => Close(ScenarioOf(goal, goal.Case.Wired), x);

    private LinearSystem? Close(BlockScenario scenario, double[] x)
    {
        if (!scenario.ChannelOf(LoopView.Channel).Block.IsProper)
            return null;
        ILoop loop = design.Close(scenario, LoopView.Channel);
        return loop.TryUpdate(x) && loop.System.FindPoles() is { IsStable: true } ? loop.System : null;
    }

    private static double Horizon(LinearSystem system)
    {
        StepCurve curve = system.Step();
        if (!curve.TryLoad(isChecking: false))
            return 0;
        IEnumerable<int> nodes = Enumerable.Range(0, curve.End + 1);
        double size = nodes.Max(node => Math.Abs(curve[node]));
        return Afterwards
            * curve.TimeAt(
                Math.Min(curve.End, 1 + nodes.LastOrDefault(node => Math.Abs(curve[node]) > StrayShare * size))
            );
    }

    private CurvePoint[] Step(LinearSystem system, double horizon)
    {
        StepCurve curve = system.Step();
        if (!curve.TryLoad(isChecking: false))
            return [];
        IEnumerable<double> times = Enumerable.Range(0, Samples + 1).Select(k => k * horizon / Samples);
        if (curve.IsDiscrete)
            times = times.Select(time => Math.Round(time)).Distinct();
        return
        [
            .. times.Select(time => new CurvePoint(time * SampleTime, curve.Final + curve.At(curve.PlaceAt(time)))),
        ];
    }

    // A logarithmic grid, with the resonances added so that none falls between its points.
    private double[] Frequencies(LinearSystem[] systems)
    {
        TimeDomain time = model.Statement.Time;
        Complex[] poles =
        [
            .. systems
                .SelectMany(system => system.FindPoles()!.Poles)
                .Select(pole => time.FromPlane(pole))
                .Where(Complex.IsFinite),
        ];
        double high = Math.Min(
            time.HighestFrequency(),
            FrequencyFactor * poles.Select(Complex.Abs).DefaultIfEmpty(Math.PI).Max()
        );
        double low = poles.Select(Complex.Abs).Append(high).Min() / FrequencyFactor;
        IEnumerable<double> grid = Enumerable
            .Range(0, Samples + 1)
            .Select(k => low * Math.Pow(high / low, (double)k / Samples));
        return
        [
            .. grid.Concat(poles.Select(pole => pole.Imaginary).Where(frequency => frequency > low && frequency < high))
                .Order(),
        ];
    }

    private CurvePoint[] Gain(LinearSystem system, double[] frequencies)
    {
        ResponseCurve curve = system.Response();
        if (!curve.TryLoad(isChecking: true))
            return [];
        var gain = ScaledGain.Plain(curve.Outputs, curve.Inputs);
        return
        [
            .. frequencies
                .Select(frequency => new CurvePoint(frequency / SampleTime, gain.Of(curve.At(frequency), 0)))
                .Where(point => point.Y > 0),
        ];
    }
}
