using Ridgeline.Control.Measures;
using Ridgeline.Control.Models;
using Ridgeline.Numerics;

namespace Ridgeline.Control.Design;

/// <summary>Proves how little worse than its worst known case a goal can be, by claims with ever less slack.</summary>
internal sealed class GoalProof
{
    // Seconds are reckoned from sizes, so that a proof ends the same way on any machine.
    private const double Budget = 12;
    private const double BudgetOfFallback = 2;
    private const double BudgetOfTightening = 0.5;
    private const double QuickEnoughToTighten = 0.1;

    // A level this many times the gain leaves only the dynamics in a claim.
    private const double OutOfReach = 1e9;

    private const double FirstSlack = 0.008;
    private static readonly double[] TighterSlacks = [1e-3, 1e-4];
    private static readonly double[] FallbackSlacks = [0.1, 1];

    // Where no instability was found, the box is grown by these factors instead.
    private static readonly double[] ScalesOfEndlessMargin = [100, 10, 2, 1];

    private readonly Concern _concern;
    private readonly UncertainBox _box;
    private readonly TimeDomain _time;
    private readonly Lazy<BoxProof> _ofPoles;
    private readonly Lazy<BoxProof> _ofGain;
    private bool _mayFailOutsideBand;

    public GoalProof(
        Concern concern,
        UncertainBox box,
        double[] x,
        TimeDomain time,
        string linearAlgebra,
        Examination pace
    )
    {
        _concern = concern;
        _box = box;
        _time = time;
        ILoop loop = concern
            .Scenario.WithoutRay()
            .CloseWhole(
                LoopView.Poles,
                AffineMap.Identity(x.Length + box.Nominal.Length),
                LinearAlgebra.Create(linearAlgebra)
            );
        var reach = new LoopFunction(loop, new SpectralReach(time));
        _ofPoles = new(() => Create(LoopView.Poles));
        _ofGain = new(() => Create(LoopView.Channel));

        BoxProof Create(LoopView view) =>
            new(concern.Scenario.ChannelOf(view), box, x, time)
            {
                IsStopped = pace.IsStopped,
                HasPoleBeyond = (values, claim) => reach.Evaluate([.. x, .. values]) >= time.ReachAt(claim.Line),
            };
    }

    /// <summary>Where a claim was found to fail, as a situation of the goal.</summary>
    public Situation? Counterexample { get; private set; }

    private LoopMeasure Measure => _concern.Goal.Measure;

    private string WhyGivenUp
    {
        get
        {
            if (_mayFailOutsideBand)
                return "the dynamics may make its loop unstable outside the band";
            return Counterexample is null
                ? "the proof ran out of its budget"
                : "the proof met values at which it cannot decide";
        }
    }

    /// <summary>The worst case, with the bound that was proved or the reason why there is none.</summary>
    /// <param name="worst">The worst known case.</param>
    /// <param name="isLoopProved">Whether the whole loop is known to be stable in all the box.</param>
    public WorstCase Prove(WorstCase worst, bool isLoopProved)
    {
        Counterexample = null;
        double quantity = _concern.Goal.QuantityOf(worst.Value);
        if (double.IsPositiveInfinity(quantity) || (_concern.Goal.IsGuard && worst.Value > 0))
            return worst with { WhyUnproved = "it already fails" };
        if (FindObstacle() is { } obstacle)
            return worst with { WhyUnproved = obstacle };
        bool needsOwnStability =
            Measure.NeedsStability && !_concern.IsAlongRays && !(isLoopProved && _concern.FailsWithLoop);
        bool isStable = !needsOwnStability || ProvePoles(new Claim(), scale: 1, Budget).IsProved;
        _mayFailOutsideBand = false;
        if ((isStable ? FindBound(quantity) : null) is not { } bound)
            return worst with { WhyUnproved = WhyGivenUp };
        return worst with { ProvedBound = _concern.Goal.Weight * (Measure.IsMargin ? -bound : bound) };
    }

    private static Claim? GainClaim(LoopMeasure measure, Block block, double level) =>
        measure switch
        {
            HInfinityNorm => new Claim { Structure = BlockStructure.Plain(block.Outputs, block.Inputs), Level = level },
            BandPeak peak => GainClaim(new HInfinityNorm(), block, level)! with { Band = peak.Band },
            StructuredPeak peak => new Claim
            {
                Structure = peak.Structure,
                Band = peak.Band,
                Level = level,
                LevelOfDynamics = peak.IsSkewed ? 1 : level,
            },
            DiskMargin => new Claim
            {
                Structure = new BlockStructure(
                    0,
                    0,
                    [.. Enumerable.Range(0, block.Inputs).Select(k => new OpenPort($"{k}", 1, 1))]
                ),
                LevelOfDynamics = level,
            },
            _ => null,
        };

    private string? FindObstacle()
    {
        bool isOfPoles = Measure is StrictStability or SpectralReach or RobustLevel { Peak: null };
        if (isOfPoles)
            return _ofPoles.Value.Obstacle;
        if (Measure is RobustLevel or HInfinityNorm or BandPeak or StructuredPeak or DiskMargin)
            return _ofGain.Value.Obstacle;
        return "there is no proof for this measure";
    }

    private double? FindBound(double quantity)
    {
        if (_concern.Goal.IsGuard)
        {
            double limit = Measure is StrictStability ? 0 : _concern.Goal.Limit!.Value;
            return Try(limit, Budget).IsProved ? limit : null;
        }
        if (double.IsNegativeInfinity(quantity))
            return FirstProved(ScalesOfEndlessMargin.Select(scale => -scale));
        Verdict verdict = Try(Loosened(quantity, FirstSlack), Measure is SpectralReach ? BudgetOfFallback : Budget);
        if (!verdict.IsProved)
            return FirstProved(FallbackSlacks.Select(slack => Loosened(quantity, slack)));
        double proved = FirstSlack;
        foreach (
            double slack in TighterSlacks.TakeWhile(_ => verdict is { IsProved: true, Seconds: < QuickEnoughToTighten })
        )
        {
            verdict = Try(Loosened(quantity, slack), BudgetOfTightening);
            proved = verdict.IsProved ? slack : proved;
        }
        return Loosened(quantity, proved);
    }

    private double? FirstProved(IEnumerable<double> bounds) =>
        bounds
            .TakeWhile(_ => Counterexample is null)
            .Where(bound => Try(bound, BudgetOfFallback).IsProved)
            .Cast<double?>()
            .FirstOrDefault();

    // A radius counts by its distance from 1.
    private double Loosened(double quantity, double slack)
    {
        double origin = Measure is SpectralReach ? _time.Boundary() : 0;
        return origin + (quantity - origin) * (quantity < origin ? 1 / (1 + slack) : 1 + slack);
    }

    // Whether the goal's quantity, which is the negative of a margin, is nowhere above a bound.
    private Verdict Try(double bound, double budget)
    {
        if (Measure is StrictStability)
            return ProvePoles(new Claim(), scale: 1, budget);
        if (Measure is SpectralReach)
            return ProvePoles(new Claim { Line = _time.LineAt(bound) }, scale: 1, budget);
        if (Measure is not RobustLevel robust)
            return ProveGain(Measure, Measure is DiskMargin ? -1 / bound : bound, scale: 1, budget);
        double scale = robust.ScaleOf(bound);
        Verdict ofPoles = ProvePoles(new Claim(), scale, budget);
        return ofPoles.IsProved && robust.Peak is { } peak ? ProveGain(peak, 1 / scale, scale, budget) : ofPoles;
    }

    private Verdict ProvePoles(Claim claim, double scale, double budget) =>
        Note(_ofPoles.Value.Prove(claim, scale, budget));

    private Verdict ProveGain(LoopMeasure measure, double level, double scale, double budget)
    {
        Claim claim = GainClaim(measure, _concern.Scenario.ChannelOf(LoopView.Channel).Block, level)!;
        if (!(level > 0))
            return new Verdict(IsProved: false, Seconds: 0);

        // A gain in a band means nothing unless the loop bears the dynamics at all frequencies.
        if (measure is StructuredPeak && claim.Band != Band.All)
        {
            Verdict everywhere = _ofGain.Value.Prove(
                claim with
                {
                    Band = Band.All,
                    Level = OutOfReach * level,
                },
                scale,
                budget
            );
            _mayFailOutsideBand = !everywhere.IsProved;
            if (_mayFailOutsideBand)
                return everywhere;
        }
        return Note(_ofGain.Value.Prove(claim, scale, budget));
    }

    private Verdict Note(Verdict verdict)
    {
        if (verdict.Counterexample is not { } values)
            return verdict;
        double scale = _concern.IsAlongRays ? _box.ScaleOf(values) : 0;
        Counterexample = scale > 0 ? new Situation(_box.Along(values, 1 / scale), scale) : new Situation(values);
        return verdict;
    }
}
