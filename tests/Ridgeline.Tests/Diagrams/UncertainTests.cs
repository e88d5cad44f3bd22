using System.Text.Json.Nodes;
using Ridgeline.Optimization;
using Ridgeline.Problems.Diagram;
using static Ridgeline.Problems.Diagram.LoopGoal;
using static Ridgeline.Tests.Diagrams.Written;

namespace Ridgeline.Tests.Diagrams;

public class UncertainTests
{
    private static TermValue Term(Loop loop) => Assert.Single(loop.ToProblem().MeasureTerms([]));

    private static PointDetails Details(Loop loop) => loop.ToProblem().Describe([], isAnswer: false);

    [Fact]
    public void A_resonance_peaks_at_its_least_damping_and_the_proof_closes()
    {
        Loop loop = new Loop("y = k*w^2/(s^2 + 2*zeta*w*s + w^2)*u")
            .Uncertain("zeta", 0.1, 0.5)
            .Uncertain("w", 100, 300)
            .Uncertain("k", 1, 1.1);
        TermValue term = Term(loop.Minimize(Hinf("u", "y")));
        Close(1.1 / (0.2 * Math.Sqrt(0.99)), term.Value, 1e-9);
        Assert.InRange(term.ProvedBound.Value, term.Value, 1.01 * term.Value);
        Assert.Equal(0.1, term.WorstCase["zeta"]);
        Assert.Equal("zeta", term.MattersMost);
    }

    [Theory]
    [InlineData("k/(s + 1)^3", 8)]
    [InlineData("k*exp(-0.25*s)/s", 2 * Math.PI)]
    public void The_margin_is_the_way_to_the_critical_gain(string plant, double critical)
    {
        TermValue term = Term(Standard(plant).Uncertain("k", 4.9, 5.5, nominal: 5).Maximize(RobustStabilityMargin()));
        Close((critical - 5) / 0.5, term.Value, 1e-9);
        Close(critical, term.WorstCase["k"], 1e-9);
        Assert.InRange(term.ProvedBound.Value, 0.99 * term.Value, term.Value);
    }

    [Fact]
    public void An_uncertain_delay_works_in_both_time_domains()
    {
        TermValue term = Term(Standard("exp(-L*s)/s").Uncertain("L", 0.9, 1.1).Maximize(RobustStabilityMargin()));
        Close((Math.PI / 2 - 1) / 0.1, term.Value, 1e-9);
        Assert.NotNull(term.ProvedBound);

        // The loop is z^2 - z + 1.5 ((1 - L) z + L), whose roots reach the circle at L = 2/3.
        Loop sampled = Standard("zoh(1.5*exp(-L*s)/s)").Sampled(1).Uncertain("L", 0.3, 0.6);
        term = Term(sampled.Minimize(SpectralRadius()));
        Close(Math.Sqrt(0.9), term.Value, 1e-9);
        Assert.InRange(term.ProvedBound.Value, term.Value, 1);
    }

    [Fact]
    public void A_margin_is_refused_for_a_sampled_delay_whose_model_ends_with_its_range()
    {
        Loop loop = Standard("zoh(2*exp(-L*s)/s)").Sampled(0.1).Uncertain("L", 0.45, 0.55);
        Exception error = Assert.ThrowsAny<Exception>(() => loop.Maximize(RobustStabilityMargin()).ToProblem());
        Assert.Contains("cannot be grown", error.Message);
    }

    [Fact]
    public void A_gain_in_a_band_is_not_proved_if_the_dynamics_destabilize_the_loop_outside_it()
    {
        // With D = -1 there is a pole near +10.
        Loop loop = Standard("10/s*(1 + s/(0.001*s + 5)*D)").UncertainDynamics("D", 1, 1);
        Assert.Null(Term(loop.Minimize(Hinf("r", "e").Within(0, 1))).ProvedBound);
    }

    [Fact]
    public void A_margin_below_one_and_an_unstable_loop_are_reported_together()
    {
        // The loop is unstable for gains above 8, which is within 0.0005 of p = 0.3712.
        Loop loop = Standard("(1 + 9*exp(-((p - 0.3712)/0.001)^2))/(s + 1)^3")
            .Uncertain("p", 0, 1)
            .Maximize(RobustStabilityMargin());
        Close((0.5 - 0.3712 - 0.001 * Math.Sqrt(Math.Log(9.0 / 7))) / 0.5, Term(loop).Value, 1e-6);
        Assert.False((bool)Details(loop).Data["stable"]);
    }

    [Fact]
    public void A_pocket_that_no_search_sees_is_found_by_the_proof()
    {
        // The damping is 0.2 everywhere but within 1e-4 of one point, where it is negative.
        Loop loop = new Loop("y = u/(s^2 + min(0.2, 2000*(abs(a - 0.7137) + abs(b - 0.2291)) - 0.01)*s + 1)")
            .Uncertain("a", 0, 1)
            .Uncertain("b", 0, 1)
            .Minimize(Hinf("u", "y"));
        Assert.False((bool)Details(loop).Data["stable"]);
        Assert.Equal(double.PositiveInfinity, Term(loop).Value);
        Near([0.7137, 0.2291], Term(loop).WorstCase.Values, 1e-5);
    }

    [Fact]
    public void What_the_proof_finds_goes_back_into_the_design()
    {
        // The plant's pole is at -1, but at +2 in a narrow pocket, so the least gain that leaves the abscissa -1 is 3.
        DiagramProblem problem = Standard("1/(s + min(1, 30000*abs(a - 0.4137) - 2))", "k")
            .Uncertain("a", 0, 1)
            .Tune("k")
            .Minimize(Formula("k"))
            .SubjectTo(SpectralAbscissa().AtMost(-1))
            .ToProblem();
        SolveResult result = SolveByDefault(problem);
        Assert.True(result.IsFeasible);
        Close(3, result.Objective, 1e-3);
    }

    [Fact]
    public void A_design_meets_its_bound_in_every_case_and_for_all_values()
    {
        // The phase of 1/(s (s + 1)^2) is -135 degrees at tan(22.5 degrees). The largest gain and lag decide.
        DiagramProblem problem = Standard("c*g/(s*(T*s + 1)^2)", "k")
            .Case("low", own => own.Define("c", 1))
            .Case("high", own => own.Define("c", 2))
            .Uncertain("g", 0.5, 4)
            .Uncertain("T", 1, 10)
            .Tune("k")
            .Maximize(Formula("k"))
            .SubjectTo(PhaseMargin("u").AtLeast(45))
            .ToProblem();
        SolveResult result = SolveByDefault(problem);
        double crossover = Math.Tan(Math.PI / 8);
        Close(crossover * (1 + crossover * crossover) / 80, -result.Objective, 1e-6);
        TermValue margin = problem.MeasureTerms([.. result.X])[1];
        Assert.Equal("high", margin.Case);
        Assert.True(margin.Value >= 45);
        Assert.Null(margin.ProvedBound);
        Assert.Contains(problem.Describe([.. result.X], isAnswer: true).Notes, note =>
            note.Contains("the worst found")
        );
    }

    [Fact]
    public void Unmodelled_dynamics_give_the_values_of_the_small_gain_formulas()
    {
        // With L = 1/s: |T| and |S| peak at 1, and the peak of 0.4 |T| + 0.3 |S| is their hypotenuse.
        Loop loop = new Loop("e = r - y", "y = (1 + 0.4*D)/s*e").UncertainDynamics("D");
        Close(2.5, Term(loop.Maximize(RobustStabilityMargin())).Value, 1e-7);
        TermValue mu = Term(loop.Minimize(Mu("r", "e").Weighted("0.3")));
        Close(0.5, mu.Value, 1e-7);
        Close(0.5, mu.LowerBound.Value, 1e-6);
        Assert.InRange(mu.ProvedBound.Value, mu.Value, 0.505);

        // The worst gain is the peak of |S| / (1 - 0.4 |T|), which is 1 / sqrt(1 - 0.16).
        TermValue gain = Term(loop.Minimize(Hinf("r", "e")));
        Close(1 / Math.Sqrt(0.84), gain.Value, 1e-7);
        Assert.InRange(gain.ProvedBound.Value, gain.Value, 1.01 * gain.Value);

        // The error's integral is at least one over the loop's least gain at rest.
        TermValue error = Term(loop.Minimize(Iae("r", "e")));
        Assert.True(error.Value >= 1 / 0.6 - 1e-6);
        Assert.Null(error.ProvedBound);
    }

    [Fact]
    public void A_loop_that_cannot_bear_its_dynamics_is_not_called_stable()
    {
        JsonObject result = Details(
            new Loop("y = (1 + 1.2*D)/s*(r - y)").UncertainDynamics("D").Minimize(Hinf("r", "y"))
        ).Data;
        Assert.False((bool)result["stable"]);
        Assert.False((bool)result["provedStable"]);
    }

    [Fact]
    public void Mu_scales_the_numbers_too()
    {
        // The gain 2 + 1/m must stay below m.
        TermValue term = Term(new Loop("y = k/(s + 1)*u").Uncertain("k", 1, 3).Minimize(Mu("u", "y")));
        Close(1 + Math.Sqrt(2), term.Value, 1e-9);
        Assert.InRange(term.ProvedBound.Value, term.Value, 1.01 * term.Value);
    }

    [Fact]
    public void A_worst_gain_under_dynamics_is_designed_for()
    {
        DiagramProblem problem = new Loop("e = r - y", "y = (1 + 0.5*(s + 0.1)/(0.1*s + 1)*D)*k/s*e")
            .UncertainDynamics("D")
            .Tune("k")
            .Maximize(Formula("k"))
            .SubjectTo(Sensitivity("e").AtMost(2))
            .ToProblem();
        double k = -SolveByDefault(problem).Objective;
        double peak = Enumerable
            .Range(0, 60_000)
            .Select(i => new System.Numerics.Complex(0, Math.Pow(10, i / 1e4 - 3)))
            .Max(s => s.Magnitude / ((s + k).Magnitude - k * (0.5 * (s + 0.1) / (0.1 * s + 1)).Magnitude));
        Close(2, peak, 1e-6);
    }

    [Theory]
    [InlineData("")]
    [InlineData("*(1 + 0.2*s/(s + 3)*D)")]
    public void Worst_cases_have_the_gradients_of_their_finite_differences(string dynamics)
    {
        Loop loop = Standard($"g/((T*s + 1)*(s + 1)^2){dynamics}", "kp + ki/s")
            .Uncertain("g", 0.95, 1.4, nominal: 1)
            .Uncertain("T", 1.4, 1.6);
        if (dynamics != "")
            loop = loop.UncertainDynamics("D");
        DiagramProblem problem = loop.Tune("kp", "ki")
            .Minimize(Mu("d", "y"))
            .SubjectTo(RobustStabilityMargin().AtLeast(1), Sensitivity("u").AtMost(3))
            .ToProblem();

        // Each point takes a search and a proof, so one direction stands for all.
        Functions functions = problem.CreateFunctions();
        double[] gradient = new double[2];
        foreach (IFunction function in functions.Inequalities.Take(2).Prepend(functions.Objective))
        {
            double rise = function.Evaluate([0.9001, 0.30007]) - function.Evaluate([0.8999, 0.29993]);
            function.Evaluate([0.9, 0.3]);
            function.Gradient(gradient);
            Close(rise / 2e-4, gradient[0] + 0.7 * gradient[1], 1e-4, function.Name);
        }
    }

    [Fact]
    public void Past_the_limit_of_a_proof_the_summary_says_the_worst_found()
    {
        string[] names = [.. Enumerable.Range(1, 13).Select(k => $"a{k}")];
        Loop loop = names.Aggregate(new Loop($"y = u/(s + {string.Join(" + ", names)})"), (all, name) =>
            all.Uncertain(name, 1, 2)
        );
        loop = loop.Minimize(Hinf("u", "y"));
        Close(1.0 / 13, Term(loop).Value, 1e-9);
        Assert.Null(Term(loop).ProvedBound);
        Assert.DoesNotContain(Details(loop).Notes, note => note.Contains("for all uncertain"));
        Assert.Contains(Details(loop).Notes, note => note.Contains("limited to 12"));
    }

    [Theory]
    [InlineData("'k': {'from': 2, 'to': 1}", "must be above")]
    [InlineData("'k': {'nominal': 0, 'percent': 10}", "no range")]
    [InlineData("'k': {'from': 1, 'to': 2, 'nominal': 3}", "must lie between")]
    [InlineData("'k': [1, 2]", "expected {")]
    [InlineData("'k': {'from': 1, 'to': 2}, 'm': {'from': 1, 'to': 2}", "nothing depends on this name")]
    public void A_wrong_entry_is_refused(string entries, string cause) =>
        Assert.Contains(
            cause,
            Assert
                .Throws<InputException>(() => Read($"'equations': ['y = k/(s + 1)*u'], 'uncertain': {{{entries}}}"))
                .Message
        );
}
