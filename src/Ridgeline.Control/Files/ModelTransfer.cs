using Ridgeline.Control.Models;
using static System.FormattableString;

namespace Ridgeline.Control.Files;

/// <summary>A stored model in a diagram. Unlike bare matrices it knows its time domain, and may stand in no other.</summary>
internal sealed class ModelTransfer(StoredModel model, Transfer system) : Transfer(system.Rows, system.Columns)
{
    private const double SameTime = 1e-9;

    /// <param name="model">The model.</param>
    /// <param name="undelayed">Its system without the delays.</param>
    /// <param name="sampleTime">The diagram's sample time, if it is discrete.</param>
    /// <exception cref="InputException">The model is discrete, and the diagram has another sample time or none.</exception>
    public static Transfer Of(StoredModel model, Transfer undelayed, double? sampleTime)
    {
        if (model.SampleTime > 0 && !(Math.Abs((sampleTime ?? 0) / model.SampleTime - 1) < SameTime))
            throw new InputException(
                Invariant($"{model.Origin} is discrete, so the diagram needs \"sampleTime\": {model.SampleTime}.")
            );
        return new ModelTransfer(model, WithDelays(model, undelayed)) { Nodes = undelayed.Nodes };
    }

    public override int Degree => system.Degree;

    public override LinearForm[] Connect(Network network, LinearForm[] inputs)
    {
        if (model.Time == TimeDomain.Continuous && network.Time == TimeDomain.Discrete)
            throw new ArgumentException(
                $"{model.Origin} is continuous, so in a discrete diagram it must stand inside zoh(...)."
            );
        if (model.Time == TimeDomain.Discrete && network.Time == TimeDomain.Continuous)
            throw new ArgumentException(
                $"{model.Origin} is discrete, so it needs a \"sampleTime\", and cannot be sampled again."
            );
        return system.Connect(network, inputs);
    }

    private static Transfer WithDelays(StoredModel model, Transfer system)
    {
        if (model.InputDelays is { } delays)
            return TransferAlgebra.Multiply(system, TransferAlgebra.Diagonal([.. delays.Select(Late)]));
        return TransferAlgebra.Join([.. ScalarMatrix.Indices(system.Rows).Select(Row)]);

        Transfer[] Row(int i)
        {
            Transfer row = TransferAlgebra.Multiply(
                new StaticGain(ScalarMatrix.Identity(system.Rows).Pick([i], null)),
                system
            );
            return [TransferAlgebra.Multiply(row, TransferAlgebra.Diagonal([.. model.Delays.Row(i).Select(Late)]))];
        }

        Transfer Late(double time) => model.Time == TimeDomain.Discrete ? Delay.OfSamples((int)time) : new Delay(time);
    }
}
