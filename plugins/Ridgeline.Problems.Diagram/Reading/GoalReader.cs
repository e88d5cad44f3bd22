using Ridgeline.Control;
using Ridgeline.Control.Design;
using Ridgeline.Control.Measures;
using static System.FormattableString;

namespace Ridgeline.Problems.Diagram;

/// <summary>Reads what a goal is, apart from the meaning of its names.</summary>
/// <param name="sampleTime">The sample time, or null in continuous time.</param>
/// <param name="cases">The names of the cases.</param>
/// <param name="plugins">The host's measures, if there is a host.</param>
internal sealed class GoalReader(double? sampleTime, IReadOnlyList<string> cases, IMeasureSource? plugins)
{
    private static readonly string[] CommonKeys = ["name", "case", "atMost", "atLeast"];

    private readonly DiagramMeasure[] _bundled = DiagramMeasure.All(sampleTime ?? 1);

    public StatedGoal Read(InputNode node, Aim aim)
    {
        StatedGoal goal = node.Optional("formula") is { } formula
            ? ReadFormula(node, formula, aim)
            : ReadMeasure(node, aim);
        return WithBounds(goal, node) with
        {
            Name = Spelling.Shorten(node.Optional("name")?.AsText() ?? goal.Name),
            Case = node.Optional("case")?.AsChoice("case", cases),
        };
    }

    private static StatedGoal ReadFormula(InputNode node, InputNode formula, Aim aim)
    {
        node.AllowKeys([.. CommonKeys, "formula", "weight"]);
        return new StatedGoal(formula.AsText(), new StaticValue(), Subject.Formula, aim, node);
    }

    private static StatedGoal WithBounds(StatedGoal goal, InputNode node)
    {
        double? most = node.Optional("atMost")?.AsNumber();
        double? least = node.Optional("atLeast")?.AsNumber();
        bool hasBound = (most ?? least) is not null;
        if (goal.Aim == Aim.Bound && !hasBound)
            throw node.Error("a goal under \"subjectTo\" needs \"atMost\", \"atLeast\" or both.");
        if (goal.Aim != Aim.Bound && hasBound)
            throw node.Error("an objective takes no bound. Put bounded goals under \"subjectTo\".");
        if (least >= most)
            throw node.Error(
                "\"atLeast\" must be below \"atMost\". Bounds hold with no tolerance, so leave a little room between them."
            );
        bool wantsHigh = goal.Aim == Aim.Maximize || least is not null;
        bool wantsLow = goal.Aim == Aim.Minimize || most is not null;
        if (goal.Measure is RobustLevel { IsMargin: var isMargin } && (isMargin ? wantsLow : wantsHigh))
            throw node.Error(
                $"the {goal.Measure.Name} can only be {(isMargin ? "maximized, or bounded with atLeast" : "minimized, or bounded with atMost")}."
            );
        return goal with { AtMost = most, AtLeast = least };
    }

    private static string Listed(InputNode signals) =>
        string.Join(", ", signals.Items.Select(item => item.AsText().Trim()));

    private StatedGoal ReadMeasure(InputNode node, Aim aim)
    {
        DiagramMeasure measure = Choose(node);
        List<string> keys = [.. CommonKeys, "measure", "weight", "open", "options"];
        string name = measure.Name;
        if (measure.Measure is Norm or RobustLevel { IsOfStability: false })
            keys.Add("band");
        if (measure.IsOfLoop)
        {
            keys.Add("at");
            name += $" at {Listed(Needed(node, "at", measure))}";
        }
        else if (measure.Subject == Subject.Transfer)
        {
            keys.AddRange("from", "to");
            name += $" from {Listed(Needed(node, "from", measure))} to {Listed(Needed(node, "to", measure))}";
        }
        node.AllowKeys([.. keys]);
        if (node.Optional("open") is { } open)
            name += $", {Listed(open)} open";
        if (node.Optional("weight") is not null)
            name = $"weighted {name}";
        return new StatedGoal(name, measure.Measure, measure.Subject, aim, node)
        {
            Band = ReadBand(node.Optional("band")),
        };
    }

    private static InputNode Needed(InputNode node, string key, DiagramMeasure measure) =>
        node.Optional(key)
        ?? throw node.Error(
            measure.IsOfLoop
                ? $"{measure.Name} needs \"at\", the signal where the loop is broken."
                : $"{measure.Name} needs the signals \"from\" and \"to\"."
        );

    private DiagramMeasure Choose(InputNode node)
    {
        InputNode written = node.Required("measure");
        string name = written.AsChoice("measure", _bundled.Select(entry => entry.Name).Union(plugins?.Names ?? []));
        if (_bundled.FirstOrDefault(entry => entry.Name == name) is not { } measure)
        {
            LoopMeasure brought = new MeasureCatalog(plugins).Read(node);
            return new DiagramMeasure(
                brought.Title,
                brought,
                brought.View == Control.Models.LoopView.Channel ? Subject.Transfer : Subject.Poles
            );
        }
        if (node.Optional("options") is { } options)
            throw options.Error($"{name} takes no options.");
        TimeDomain time = sampleTime is null ? TimeDomain.Continuous : TimeDomain.Discrete;
        if (measure.Measure.Time is { } own && own != time)
            throw written.Error($"the diagram is {time.InWords()}, so measure the spectral-{time.ReachName()}.");
        return measure;
    }

    private Band? ReadBand(InputNode? node)
    {
        if (node is null)
            return null;
        if (node.AsVector(nullValue: double.PositiveInfinity) is not [>= 0 and var low, var high] || low >= high)
            throw node.Error("expected [low, high], with 0 <= low < high. A high of null is infinity.");
        if (sampleTime is not { } step)
            return new Band(low, high);
        if (low * step >= Math.PI)
            throw node.Error(Invariant($"this band lies above the Nyquist frequency, {Math.PI / step:G6}."));
        return new Band(low * step, Math.Min(high * step, Math.PI));
    }
}
