"""The formats that are XML. Nothing here touches the network or expands an entity."""
