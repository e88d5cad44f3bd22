using System.Text.Json.Nodes;

namespace Ridgeline.Problems.Diagram;

/// <summary>A goal of a <see cref="Loop"/>. Where a measure takes several signals, part them with commas.</summary>
public sealed class LoopGoal
{
    private readonly JsonObject _json;

    private LoopGoal(JsonObject json) => _json = json;

    /// <summary>The peak gain.</summary>
    public static LoopGoal Hinf(string from, string to) => Between("hinf", from, to);

    /// <summary>The H2 norm.</summary>
    public static LoopGoal H2(string from, string to) => Between("h2", from, to);

    /// <summary>The peak of S.</summary>
    public static LoopGoal Sensitivity(string at) => Of("sensitivity").With("at", Signals(at));

    /// <summary>The peak of T.</summary>
    public static LoopGoal ComplementarySensitivity(string at) =>
        Of("complementary-sensitivity").With("at", Signals(at));

    /// <summary>The gain margin, in dB.</summary>
    public static LoopGoal GainMargin(string at) => Of("gain-margin").With("at", Signals(at));

    /// <summary>The phase margin, in degrees.</summary>
    public static LoopGoal PhaseMargin(string at) => Of("phase-margin").With("at", Signals(at));

    /// <summary>The delay margin.</summary>
    public static LoopGoal DelayMargin(string at) => Of("delay-margin").With("at", Signals(at));

    /// <summary>The size of the balanced disk margin.</summary>
    public static LoopGoal DiskMargin(string at) => Of("disk-margin").With("at", Signals(at));

    /// <summary>The highest frequency at which the loop's gain is 1.</summary>
    public static LoopGoal Crossover(string at) => Of("crossover").With("at", Signals(at));

    /// <summary>The largest real part of a pole.</summary>
    public static LoopGoal SpectralAbscissa() => Of("spectral-abscissa");

    /// <summary>The largest modulus of a pole.</summary>
    public static LoopGoal SpectralRadius() => Of("spectral-radius");

    /// <summary>The least damping ratio of a pole.</summary>
    public static LoopGoal Damping() => Of("damping");

    /// <summary>The largest natural frequency of a pole.</summary>
    public static LoopGoal FastestPole() => Of("fastest-pole");

    /// <summary>The overshoot after a unit step, in percent.</summary>
    public static LoopGoal Overshoot(string from, string to) => Between("overshoot", from, to);

    /// <summary>The time to settle within 2% after a unit step.</summary>
    public static LoopGoal SettlingTime(string from, string to) => Between("settling-time", from, to);

    /// <summary>The time from 10% to 90% after a unit step.</summary>
    public static LoopGoal RiseTime(string from, string to) => Between("rise-time", from, to);

    /// <summary>The largest size after a unit step.</summary>
    public static LoopGoal Peak(string from, string to) => Between("peak", from, to);

    /// <summary>The integral of the size after a unit step.</summary>
    public static LoopGoal Iae(string from, string to) => Between("iae", from, to);

    /// <summary>The integral of the square after a unit step.</summary>
    public static LoopGoal Ise(string from, string to) => Between("ise", from, to);

    /// <summary>The integral of time times the size after a unit step.</summary>
    public static LoopGoal Itae(string from, string to) => Between("itae", from, to);

    /// <summary>The factor by which all uncertainty can grow before a loop is unstable.</summary>
    public static LoopGoal RobustStabilityMargin() => Of("robust-stability-margin");

    /// <summary>The least m such that the gain stays below m for uncertainty scaled by 1/m.</summary>
    public static LoopGoal Mu(string from, string to) => Between("mu", from, to);

    /// <summary>An expression of the tuned parameters.</summary>
    public static LoopGoal Formula(string expression) => new(new JsonObject { ["formula"] = expression });

    /// <summary>The goal with an upper bound.</summary>
    public LoopGoal AtMost(double limit) => With("atMost", Finite(limit));

    /// <summary>The goal with a lower bound.</summary>
    public LoopGoal AtLeast(double limit) => With("atLeast", Finite(limit));

    /// <summary>The goal with a weight: a number or, for a peak gain or the H2 norm, an expression in s.</summary>
    public LoopGoal Weighted(string weight) => With("weight", weight);

    /// <summary>The goal within a band of frequencies.</summary>
    public LoopGoal Within(double low, double high) =>
        With("band", new JsonArray(Finite(low), double.IsPositiveInfinity(high) ? null : Finite(high)));

    /// <summary>The goal with some signals cut.</summary>
    public LoopGoal Opening(string signals) => With("open", Signals(signals));

    /// <summary>The goal for one case alone.</summary>
    public LoopGoal InCase(string name) => With("case", name);

    /// <summary>The goal under a name of its own.</summary>
    public LoopGoal Named(string name) => With("name", name);

    internal static JsonArray ListOf(IEnumerable<string> texts) => [.. texts.Select(text => (JsonNode)text)];

    internal static JsonNode? Finite(double? value) =>
        value is null || double.IsFinite(value.Value)
            ? value
            : throw new ArgumentException("a diagram's numbers must be finite.");

    internal JsonNode ToJson() => _json.DeepClone();

    private static LoopGoal Of(string measure) => new(new JsonObject { ["measure"] = measure });

    private static LoopGoal Between(string measure, string from, string to) =>
        Of(measure).With("from", Signals(from)).With("to", Signals(to));

    private static JsonArray Signals(string names) => ListOf(names.Split(',', StringSplitOptions.TrimEntries));

    private LoopGoal With(string key, JsonNode? value)
    {
        JsonObject copy = _json.DeepClone().AsObject();
        copy[key] = value;
        return new LoopGoal(copy);
    }
}
