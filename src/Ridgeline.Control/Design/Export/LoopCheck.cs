using Ridgeline.Control.Models;
using Ridgeline.Numerics;

namespace Ridgeline.Control.Design;

/// <summary>The margins at one output of a controller, with the others closed.</summary>
internal sealed record OutputMargins(double Gain, double Phase, double Delay, double Crossover, double Sensitivity);

/// <summary>The loop of one controller and one plant.</summary>
internal sealed class LoopCheck
{
    private readonly Wiring _wiring;
    private readonly int[] _controls;
    private readonly DiagramMeasure[] _measures;
    private readonly LinearAlgebra _linearAlgebra = LinearAlgebra.Create();

    public LoopCheck(Block controller, Block plant, TimeDomain time, double sampleTime)
    {
        var controls = new DiagramSignal("u", 0, controller.Outputs, IsInput: false);
        var measurements = new DiagramSignal("y", controls.Size, controller.Inputs, IsInput: false);
        _controls = controls.Wires;
        _measures = DiagramMeasure.All(sampleTime);
        _wiring = new Wiring(
            [controls, measurements],
            [
                new DiagramEquation(controls.Wires, measurements.Wires, new BlockTransfer(controller), time),
                new DiagramEquation(measurements.Wires, controls.Wires, new BlockTransfer(plant), time),
            ],
            time
        );
    }

    public bool IsStable()
    {
        ILoop loop = Scenario(new Channel(_wiring.Close(Route.None)))
            .Close(LoopView.Poles, AffineMap.Identity(0), _linearAlgebra);
        return loop.TryUpdate([]) && loop.System.FindPoles() is { IsStable: true };
    }

    public OutputMargins[] Margins() => Array.ConvertAll(_controls, MarginsAt);

    private OutputMargins MarginsAt(int wire)
    {
        var sensitivity = new Channel(_wiring.Close(new Route([wire], [wire])));
        return new OutputMargins(
            Measure("gain-margin"),
            Measure("phase-margin"),
            Measure("delay-margin"),
            Measure("crossover"),
            Measure("sensitivity")
        );

        double Measure(string name)
        {
            DiagramMeasure measure = _measures.First(known => known.Name == name);
            var goal = new Goal(name, measure.Measure, Scenario(Measurement.Look(measure.Subject, sensitivity)));
            return goal.MeasureAt([], _linearAlgebra, isChecking: true).Value;
        }
    }

    private BlockScenario Scenario(Channel channel) => new("", channel, _wiring.Time);
}
