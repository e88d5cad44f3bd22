using Ridgeline.Control.Measures;
using Ridgeline.Control.Models;
using Ridgeline.Numerics;

namespace Ridgeline.Control.Design;

/// <summary>Searches the box for the situation in which one goal is at its worst, at one design.</summary>
internal sealed class WorstCaseSearch(UncertainBox box, double[] x, string linearAlgebra, Examination pace)
{
    // Of the ends of the climbs, this many are measured with the slow checks.
    private const int Finalists = 3;
    private const double SamePlace = 1e-3;

    /// <summary>The worst case. It is at least as bad as each known situation.</summary>
    public WorstCase Find(Concern concern, IEnumerable<Situation> known)
    {
        Situation[] starts = [new(box.Nominal), .. known];
        int[] varying = concern.Scenario.UncertainNumbers;
        double hint = starts[^1].Scale;
        var search = new BoxSearch(varying.Length, () => CreateFunction(concern, varying, hint), pace);
        CubePoint[] ends = search.Run([.. starts.Select(start => box.ToCube(start.Values, varying))]);

        List<double[]> finalists = [];
        foreach (double[] place in ends.Select(end => end.Place))
        {
            bool isNew = finalists.All(other =>
                place.Zip(other).Any(pair => Math.Abs(pair.First - pair.Second) > SamePlace)
            );
            if (isNew && finalists.Count < Finalists)
                finalists.Add(place);
        }
        IEnumerable<Situation> found = finalists.Select(place => new Situation(box.ToValues(place, varying), hint));
        IEnumerable<Situation> withOwnHints = concern.IsAlongRays ? starts : [];
        return found.Concat(withOwnHints).Select(situation => Measure(concern, situation)).MaxBy(worst => worst.Value)!;
    }

    /// <summary>The goal's function in one situation, with the slow checks.</summary>
    public WorstCase Measure(Concern concern, Situation situation)
    {
        Goal goal = concern.At(situation);
        double value = goal.CreateFunction(
                AffineMap.Identity(x.Length),
                LinearAlgebra.Create(linearAlgebra),
                isForAnswers: true
            )
            .Evaluate(x);
        if (goal.Measure is RobustLevel level)
            situation = situation with { Scale = level.ScaleOf(goal.QuantityOf(value)) };
        return new WorstCase(situation, value);
    }

    // The continuous stand-in of a measure that jumps shows a climb where the jumps are.
    private LoopFunction CreateFunction(Concern concern, int[] varying, double hint)
    {
        LoopMeasure measure = concern.Goal.Measure.ForSearch(limit: null);
        BlockScenario scenario = concern.Scenario.At(box.Nominal, hint);
        ILoop loop = scenario.CloseWhole(measure.View, box.FromCube(x, varying), LinearAlgebra.Create(linearAlgebra));
        return new LoopFunction(loop, measure);
    }
}
