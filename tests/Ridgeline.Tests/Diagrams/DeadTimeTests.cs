using System.Numerics;
using Ridgeline.Control;
using Ridgeline.Control.Models;
using Ridgeline.Optimization;
using Ridgeline.Problems.Diagram;
using static Ridgeline.Problems.Diagram.LoopGoal;
using static Ridgeline.Tests.Diagrams.Written;

namespace Ridgeline.Tests.Diagrams;

public class DeadTimeTests
{
    private static string Notes(Loop loop) => string.Join('\n', loop.ToProblem().Describe([], isAnswer: false).Notes);

    [Fact]
    public void A_delayed_integrator_has_the_margins_the_root_and_the_norm_of_the_closed_form()
    {
        Loop loop = Standard("exp(-0.5*s)/s");
        Close(20 * Math.Log10(Math.PI), loop.Value(GainMargin("u")), 1e-10);
        Close(90 - 0.5 * 180 / Math.PI, loop.Value(PhaseMargin("u")), 1e-10);
        Close(Math.PI / 2 - 0.5, loop.Value(DelayMargin("u")), 1e-10);
        Close(Math.Sqrt(Math.Cos(0.5) / (2 * (1 - Math.Sin(0.5)))), loop.Value(H2("d", "y")), 1e-8);

        // s exp(s) = -0.2 has the real root W(-0.2) of Lambert's function.
        Close(-0.25917110181907377, Standard("0.2*exp(-s)/s").Value(SpectralAbscissa()), 1e-10);
    }

    [Theory]
    [InlineData(true, 1)]
    [InlineData(false, 2)]
    public void Like_delays_of_two_equations_stay_apart_only_if_both_pass_with_no_lag(bool hasLag, int ports)
    {
        Transfer lag = TransferAlgebra.Invert(TransferAlgebra.Polynomial([1, 1]));
        Transfer gain = new StaticGain(-0.25);
        DiagramEquation[] equations =
        [
            new([1], [0], TransferAlgebra.Multiply(hasLag ? lag : gain, new Delay(5)), TimeDomain.Continuous),
            new([2], [0], new Delay(5), TimeDomain.Continuous),
            new(
                [0],
                [1, 2],
                TransferAlgebra.Join([
                    [gain, gain],
                ]),
                TimeDomain.Continuous
            ),
        ];
        var wiring = new Wiring([new DiagramSignal("x", 0, 3, IsInput: false)], equations, TimeDomain.Continuous);
        Assert.Equal(ports, wiring.Close(Route.None).Ports.Count);
    }

    [Fact]
    public void A_step_response_is_that_of_the_method_of_steps()
    {
        // With y' = 1 - y(t - 1) the output is t - 1 until 2, and then bends over to its top of 3/2 at t = 3.
        Loop loop = Standard("exp(-s)/s");
        Close(50, loop.Value(Overshoot("r", "y")), 1e-9);
        Close(0.8, loop.Value(RiseTime("r", "y")), 1e-9);

        // Below the gain 1/e the error never changes sign, so its integrals are 1/k and (1 - k)/k^2.
        loop = Standard("0.3*exp(-s)/s");
        Close(1 / 0.3, loop.Value(Iae("r", "e")), 1e-9);
        Close(0.7 / 0.09, loop.Value(Itae("r", "e")), 1e-8);
    }

    [Fact]
    public void A_response_that_jumps_has_the_figures_of_its_staircase()
    {
        // The output is 1/2, 1/4, 3/8 and so on for two units of time each, and ends at 1/3.
        Loop loop = Standard("0.5*exp(-2*s)");
        Close(50, loop.Value(Overshoot("r", "y")), 1e-9);
        Close(12, loop.Value(SettlingTime("r", "y")), 1e-9);
        Near([0], [loop.Value(RiseTime("r", "y"))], 1e-9);
        Close(Math.Log(0.5) / 2, loop.Value(SpectralAbscissa()), 1e-10);
        Close(2, loop.Value(Sensitivity("u")), 1e-10);
    }

    [Fact]
    public void A_matched_Smith_predictor_has_the_poles_and_the_shifted_response_of_the_loop_without_delay()
    {
        var loop = new Loop(
            "u = (2 + 0.5/s)*(e - p)",
            "p = (1 - exp(-10*s))/(4*s + 1)*u",
            "y = exp(-10*s)/(4*s + 1)*u",
            "e = r - y"
        );
        Close(-0.25, loop.Value(SpectralAbscissa()), 1e-6);
        Close(12, loop.Value(Iae("r", "e")), 1e-9);
        Close(10 + 2 * Math.Log(50), loop.Value(SettlingTime("r", "y")), 1e-8);

        // Only a zero of 1 - exp(-10 s) cancels this weight's pole.
        Close(12, loop.Value(Hinf("r", "e").Weighted("1/s")), 1e-6);
        Close(Math.Sqrt(11), loop.Value(H2("r", "e").Weighted("1/s")), 1e-6);
    }

    [Fact]
    public void A_loop_that_the_least_change_of_a_delay_destabilizes_is_not_called_stable()
    {
        // With these very delays all roots are stable. The chains reach the root of 0.75 exp(-r) + 0.5 exp(-2r) = 1.
        var loop = new Loop("x = (x/4 - exp(-s)*x/3)/s + (0.75*exp(-s) - 0.5*exp(-2*s))*x");
        Close(-Math.Log(Math.Sqrt(2.5625) - 0.75), loop.Value(SpectralAbscissa()), 1e-10);
        Assert.Contains("not stable: its strong spectral abscissa", Notes(loop));
    }

    [Fact]
    public void A_predictor_that_needs_its_delay_to_match_exactly_is_not_called_stable()
    {
        // At high frequencies the loop is 0.6 (exp(-a s) - exp(-b s)) / 1.6, which reaches 0.75; with 2.4 it reaches 1.41.
        static Loop Predictor(double kd) =>
            new Loop(
                "u = (1 + kd*s)*(r - y - p)",
                "p = (1 - exp(-5*s))/(10*s + 1)*u",
                "y = exp(-5*s)/(10*s + 1)*u"
            ).Define("kd", kd);
        Close(Math.Log(0.75) / 5, Predictor(6).Value(SpectralAbscissa()), 1e-9);
        Close(Math.Log(4.8 / 3.4) / 5, Predictor(24).Value(SpectralAbscissa()), 1e-9);
    }

    [Fact]
    public void Signs_may_keep_a_neutral_loop_stable_whose_sizes_alone_would_not()
    {
        // A rotation times 0.9, whose entries' sizes have the radius 1.27.
        var loop = new Loop("v = 0.9*[0.6, 0.8; -0.8, 0.6]*exp(-s)*v + w", "y = v/(s + 1)");
        Close(Math.Log(0.9), loop.Value(SpectralAbscissa()), 1e-9);
        Close(10, loop.Value(Hinf("w", "v")), 1e-8);
    }

    [Fact]
    public void The_peak_gain_is_the_strong_one_and_the_summary_says_so()
    {
        // Gumussoy and Michiels (2011): the plain norm is 2.5788.
        Loop loop = new Loop(
            "p = -q/(s + 0.1)",
            "q = p + u + w",
            "z = 2*p - q",
            "u = (0.25*exp(-s) - 0.5*exp(-2*s))*q"
        );
        Close(4, loop.Value(Hinf("w", "z")), 1e-10);
        Assert.Contains("set at infinite frequency", Notes(loop.Minimize(Hinf("w", "z"))));
    }

    [Fact]
    public void A_peak_far_out_in_the_ripple_is_found()
    {
        // The resonance has the gain 0.9 at 5000 rad/s, which is 80,000 periods of the ripple away.
        Loop loop = Standard("0.09*5000*s/(s^2 + 0.1*5000*s + 5000^2)*exp(-100*s)");
        Close(10, loop.Value(Sensitivity("u")), 1e-6);
        Close(-20 * Math.Log10(0.9), loop.Value(GainMargin("u")), 1e-6);
        Assert.Equal(
            double.PositiveInfinity,
            Standard("0.101*5000*s/(s^2 + 0.1*5000*s + 5000^2)*exp(-s)").Value(Sensitivity("u"))
        );
    }

    [Fact]
    public void A_delay_outside_a_loop_leaves_its_gain_margin_infinite()
    {
        var loop = new Loop("u = exp(-3*s)*r - y", "y = 4/(s*(s + 1))*u");
        Assert.Equal(double.PositiveInfinity, loop.Value(GainMargin("u")));
        Close(0.25, loop.Value(Damping()), 1e-10);
    }

    [Theory]
    [InlineData("y = exp(-0.5*s)*u/(s - 1) + exp(-s)*d/(s - 1)", "u = -1.5*y")]
    [InlineData("[y; v] = [exp(-0.2*s)/(s - 1); exp(-2*s)/(s - 1)]*(u + d)", "u = -2*y")]
    public void An_equation_has_an_unstable_pole_only_once(string plant, string controller) =>
        Assert.True(new Loop(plant, controller).Value(SpectralAbscissa()) < 0);

    [Theory]
    [InlineData(0.3)]
    [InlineData(1)]
    [InlineData(2.45)]
    public void A_hold_samples_any_delay_exactly(double delay)
    {
        // At the samples, the step response is 1 - exp(delay - t). The error's sum is a geometric series.
        Loop loop = new Loop("y = zoh(exp(-L*s)/(s + 1))*r", "e = r - y").Define("L", delay).Sampled(0.5);
        double waiting = Math.Ceiling(delay / 0.5);
        Close(
            0.5 * (waiting + Math.Exp(delay - 0.5 * waiting) / (1 - Math.Exp(-0.5))),
            loop.Value(Iae("r", "e")),
            1e-10
        );

        Loop tuned = new Loop("y = zoh(exp(-L*s)/(s + 1))*r", "e = r - y")
            .TuneNumber("L", lower: 0.1, upper: 3)
            .Sampled(0.5);
        Close(loop.Value(Iae("r", "e")), tuned.Value(Iae("r", "e"), delay), 1e-10);
    }

    [Theory]
    [InlineData("y = exp(2*s)/(s + 1)*u", "looks into the future")]
    [InlineData("y = exp(-s^2)*u", "as in the delay exp(-2*s)")]
    [InlineData("y = exp(-s)*(1 + s)*(u - y)", "advanced")]
    public void What_is_no_delay_is_refused(string equation, string cause) =>
        Assert.Contains(cause, Assert.Throws<InputException>(() => new Loop(equation).ToProblem()).Message);

    [Fact]
    public void Measures_that_need_finitely_many_poles_are_refused() =>
        Assert.Contains(
            "infinitely many poles",
            Assert.Throws<InputException>(() => Standard("exp(-s)/s").Value(Damping())).Message
        );

    [Theory]
    [InlineData("kp + ki/s + kd*s/(0.1*s + 1)")]
    [InlineData("kp + ki/s + kd*s")]
    [InlineData("(kp + ki/s + kd*s)/(1 + kp*(1 - exp(-0.9*s))/(s + 2))")]
    public void Every_measure_has_the_gradient_of_its_finite_differences(string controller)
    {
        LoopGoal[] goals =
        [
            Hinf("r", "y, e"),
            Hinf("d", "y").Within(0.1, 40),
            H2("d", "y"),
            H2("r", "e").Within(0.5, 7),
            Sensitivity("u").Weighted("1 + 1/s"),
            GainMargin("u"),
            PhaseMargin("u"),
            DelayMargin("u"),
            DiskMargin("u"),
            Crossover("u"),
            SpectralAbscissa(),
            Overshoot("r", "y"),
            RiseTime("r", "y"),
            SettlingTime("r", "y"),
            Peak("d", "y"),
            Iae("r", "e"),
            Ise("d", "y"),
            Itae("r", "e"),
        ];
        DiagramProblem problem = Standard("exp(-L*s)/(T*s + 1)", controller)
            .Tune("kp", "ki", "kd", "L", "T")
            .Minimize(goals[0])
            .SubjectTo(goals.Select(goal => goal.AtMost(4)))
            .ToProblem();
        double[] x = [1.3, 1.1, 0.3, 0.77, 1.9];
        Assert.True(Optimizer.Evaluate(problem, x).IsFinite);
        GradientsAgree(problem, x, 1e-4);
    }

    [Fact]
    public void The_strong_abscissa_and_the_strong_norm_have_right_gradients()
    {
        DiagramProblem problem = new Loop("v = [a, 0.3; -0.4, b]*diag(exp(-L*s), exp(-s))*v + w", "y = v/(s + 5)")
            .Tune("a", "b", "L")
            .Minimize(SpectralAbscissa())
            .SubjectTo(Hinf("w", "v").AtMost(1), GainMargin("v[1]").AtLeast(1))
            .ToProblem();
        GradientsAgree(problem, [0.5, 0.2, Math.Sqrt(2)], 1e-4);
    }

    [Fact]
    public void A_warm_evaluation_allocates_nothing()
    {
        LoopGoal[] goals = [Sensitivity("u"), GainMargin("u"), H2("d", "y"), Iae("d", "y"), SpectralAbscissa()];
        DiagramProblem problem = Standard("exp(-s)/(2*s + 1)", "kp + ki/s + 0.2*s")
            .Tune("kp", "ki")
            .SubjectTo(goals.Select(goal => goal.AtMost(4)))
            .ToProblem();
        double[] x = new double[2];
        problem.ToWorking([1, 0.5], x);
        double[] gradient = new double[2];
        foreach (IFunction function in problem.WorkingForm.CreateFunctions().Inequalities)
        {
            long allocated = 0;
            for (int pass = 0; pass < 3; pass++)
            {
                long before = GC.GetAllocatedBytesForCurrentThread();
                function.Evaluate(x);
                function.Gradient(gradient);
                allocated = GC.GetAllocatedBytesForCurrentThread() - before;
            }
            Assert.True(allocated == 0, $"{function.Name}: {allocated} bytes");
        }
    }

    [Fact]
    public void A_tuned_delay_finds_the_shaper_that_cancels_a_resonance()
    {
        // Two equal impulses half a period apart leave no vibration.
        DiagramProblem problem = new Loop("y = (1 + exp(-L*s))/2/(s^2 + 0.02*s + 1)*r")
            .TuneNumber("L", lower: 0.5, upper: 5)
            .Minimize(Hinf("r", "y").Within(0.999, 1.001))
            .ToProblem();
        Close(Math.PI, problem.Number("L", SolveByDefault(problem).X), 1e-3);
    }

    [Theory]
    [InlineData("continuous", 0.7)]
    [InlineData("discrete", 3)]
    public void A_plant_of_output_feedback_takes_a_delay(string time, double delay)
    {
        var problem = Feedback(
            FormattableString.Invariant(
                $$"""
                {"kind": "output-feedback", "time": "{{time}}", "minimize": [{"measure": "hinf"}], "plants": {"p": {
                 "model": {"numerator": [1], "denominator": [1, 0.5], "delay": {{delay}} }, "weights": {"S": 1} } } }
                """
            )
        );
        double peak = Enumerable
            .Range(0, 300_000)
            .Select(k => new Complex(0, k * 2e-5))
            .Max(s =>
                1 / Complex.Abs(1 + 0.3 * Complex.Exp(-delay * s) / ((time == "discrete" ? Complex.Exp(s) : s) + 0.5))
            );
        Close(peak, problem.MeasureTerms([0.3])[0].Value, 1e-8);
    }
}
