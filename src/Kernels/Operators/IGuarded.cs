namespace FastSketch.Kernels;

/// <summary>An operator that can be refilled or disposed, which an iteration must keep as it is from first to last.</summary>
internal interface IGuarded
{
    Guard Guard { get; }
}

internal static unsafe class Holds
{
    /// <summary>Holds an operator for a whole call, if it is one of the library's objects or wraps one or two of them.</summary>
    [MethodImpl(Inline)]
    public static Guard.ReadHold Read<TOperator>(scoped ref TOperator a, CancellationToken cancellationToken)
        where TOperator : allows ref struct
    {
        (Guard? first, Guard? second) = GuardsOf(ref a);
        return Guard.Read(first, second, cancellationToken);
    }

    [MethodImpl(Inline)]
    public static (Guard? First, Guard? Second) GuardsOf<TOperator>(scoped ref TOperator a)
        where TOperator : allows ref struct
    {
        if (!typeof(TOperator).IsValueType) return ((Unsafe.As<TOperator, object?>(ref a) as IGuarded)?.Guard, null);
        return Wrapper<TOperator>.GuardsOf == null ? default : Wrapper<TOperator>.GuardsOf(ref a);
    }

    /// <summary>A ref struct cannot be asked for an interface, so an operator that wraps others leaves a function here.</summary>
    internal static class Wrapper<TOperator>
        where TOperator : allows ref struct
    {
        public static delegate*<ref TOperator, (Guard?, Guard?)> GuardsOf;
    }
}
