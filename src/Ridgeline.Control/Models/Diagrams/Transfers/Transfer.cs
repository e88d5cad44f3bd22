namespace Ridgeline.Control.Models;

/// <summary>A transfer matrix as it was written: a tree that adds its equations to a network. It is immutable.</summary>
internal abstract class Transfer(int rows, int columns)
{
    public int Rows => rows;

    public int Columns => columns;

    /// <summary>Whether it is 1 by 1, so that it multiplies each entry of a matrix or a signal.</summary>
    public bool IsScalar => rows == 1 && columns == 1;

    public string Size => $"{rows} by {columns}";

    /// <summary>At most by how much the degree of its numerator passes that of its denominator.</summary>
    public virtual int Degree => 0;

    /// <summary>The nodes of its tree, counting shared ones each time that they are used.</summary>
    public long Nodes { get; protected init; } = 1;

    /// <summary>Adds it to a network, and returns its outputs.</summary>
    public abstract LinearForm[] Connect(Network network, LinearForm[] inputs);

    /// <summary>As <see cref="Connect"/>, but a scalar acts on each entry of a longer vector.</summary>
    public LinearForm[] Apply(Network network, LinearForm[] inputs) =>
        IsScalar ? [.. inputs.SelectMany(input => Connect(network, [input]))] : Connect(network, inputs);

    /// <summary>Its state-space form, which need not be minimal.</summary>
    /// <exception cref="ArgumentException">It has none, or it does not belong in that time domain.</exception>
    public Block Realize(TimeDomain time, bool delaysLast = false)
    {
        var network = new Network(time) { DelaysLast = delaysLast };
        return network.Reduce(Connect(network, network.AddInputs(columns)));
    }
}
