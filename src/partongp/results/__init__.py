"""What a fit returns: Gaussians that know their quantity and what they share."""
